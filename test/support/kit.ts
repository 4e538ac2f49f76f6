import { BeanError, bean, Component, PostConstruct, PreDestroy, token } from 'beanbed';
import { mocker } from '#runner';

/** What happened in one context, in order. */
export const Log = token<string[]>('Log');

/** A fresh log, and the config entry that makes it a bean. */
export function newLog() {
  const log: string[] = [];
  return { log, logBean: bean(Log, { value: log }) };
}

export abstract class Gateway {
  abstract charge(amount: number): string;
}

@Component({ inject: [Log] })
export class CardGateway extends Gateway {
  #charged = 0;

  constructor(private readonly log: string[]) {
    super();
    log.push('gateway constructed');
  }

  @PostConstruct()
  connect() {
    this.log.push('gateway connected');
  }

  charge(amount: number) {
    this.#charged += amount;
    return this.receipt(amount);
  }

  receipt(amount: number) {
    return `card ${amount}`;
  }

  get charged() {
    return this.#charged;
  }

  @PreDestroy()
  disconnect() {
    this.log.push('gateway disconnected');
  }
}

@Component({ inject: [Gateway] })
export class Checkout {
  constructor(readonly gateway: Gateway) {}

  pay(amount: number) {
    return this.gateway.charge(amount);
  }
}

/** A checkout on a card gateway, with a log of its own. */
export function shop() {
  const { log, logBean } = newLog();
  return { log, config: [logBean, CardGateway, Checkout] };
}

/** What `action` throws or rejects with. */
export async function thrownBy(action: () => unknown) {
  try {
    await action();
  } catch (error) {
    return error as Error;
  }
  throw new Error('expected an error, but nothing was thrown');
}

/** The BeanError that `action` throws or rejects with. */
export async function failure(action: () => unknown) {
  const error = await thrownBy(action);
  if (error instanceof BeanError) return error;
  throw error;
}

/** Lets pending promises and timers that are due run. */
export function tick() {
  return new Promise<void>((resolve) => setTimeout(resolve, 0));
}

/** What `console.warn` is given while some work runs. */
export async function warningsOf(work: () => Promise<unknown>) {
  const warn = mocker.spyOn(console, 'warn').mockImplementation(() => {});
  try {
    await work();
    return warn.mock.calls.map(([text]) => String(text));
  } finally {
    warn.mockRestore();
  }
}
