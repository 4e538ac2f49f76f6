import { Tasks, type Task } from './tasks.js';

/** A context's tasks, whose steps a test can run in a setting of its choice. */
export class SurroundedTasks extends Tasks {
  /** Set on a parent while a test has a fake clock, to keep what the parent builds off that clock. */
  surround: ((task: Task, advance: () => void) => void) | undefined;

  override resume(task: Task, advance: () => void): void {
    const { surround } = this;
    super.resume(task, surround ? (): void => surround(task, advance) : advance);
  }
}
