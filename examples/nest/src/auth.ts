import {
  Inject,
  Injectable,
  Module,
  Scope,
  SetMetadata,
  UnauthorizedException,
  type CanActivate,
  type ExecutionContext,
} from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { APP_GUARD, Reflector, REQUEST } from '@nestjs/core';
import { JwtModule, JwtService } from '@nestjs/jwt';

interface MemberRequest {
  headers: { authorization?: string };
  user?: { email: string; staff?: boolean };
}

/** Opens a route to visitors who have no token. */
export const Public = () => SetMetadata('public', true);

@Injectable()
export class AuthGuard implements CanActivate {
  constructor(
    private readonly jwt: JwtService,
    private readonly reflector: Reflector,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    if (this.reflector.get<boolean>('public', context.getHandler())) return true;
    const request = context.switchToHttp().getRequest<MemberRequest>();
    const token = request.headers.authorization?.replace(/^Bearer /, '') ?? '';
    try {
      request.user = await this.jwt.verifyAsync(token);
    } catch {
      throw new UnauthorizedException();
    }
    return true;
  }
}

@Injectable()
export class StaffGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    return context.switchToHttp().getRequest<MemberRequest>().user?.staff === true;
  }
}

@Injectable({ scope: Scope.REQUEST })
export class CurrentMember {
  constructor(@Inject(REQUEST) private readonly request: MemberRequest) {}

  email(): string {
    if (!this.request.user) throw new UnauthorizedException();
    return this.request.user.email;
  }
}

@Module({
  imports: [
    JwtModule.registerAsync({
      inject: [ConfigService],
      useFactory: (config: ConfigService) => ({
        secret: config.getOrThrow<string>('sessionSecret'),
        signOptions: { expiresIn: '1h' },
      }),
    }),
  ],
  providers: [CurrentMember, { provide: APP_GUARD, useClass: AuthGuard }],
  exports: [CurrentMember],
})
export class AuthModule {}
