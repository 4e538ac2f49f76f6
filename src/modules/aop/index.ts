export {
  After,
  AfterReturning,
  AfterThrowing,
  Around,
  Aspect,
  aspect,
  Before,
  enableAspects,
} from './declarations.js';
export type { JoinPoint, ProceedingJoinPoint } from './join-point.js';
export type { Pointcut, PointcutOptions } from './pointcut.js';
