import { NestFactory } from '@nestjs/core';
import { ApiModule } from './app.js';
import { configure } from './configure.js';

const app = await NestFactory.create(ApiModule);
configure(app);
app.enableShutdownHooks();
await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
