import { ValidationPipe, type INestApplication } from '@nestjs/common';

/** What the server needs besides its modules. */
export function configure(app: INestApplication): void {
  app.setGlobalPrefix('api');
  app.useGlobalPipes(new ValidationPipe({ whitelist: true }));
}
