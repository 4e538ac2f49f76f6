import { ContextIdFactory, REQUEST } from '@nestjs/core';
import { BeanError, messageOf } from '../../src/support/errors/bean-error.js';
import { errorFrom } from '../../src/support/errors/problem.js';
import { explainFailure, explainOutside } from './plan/chain.js';
import { choose, theOne } from './plan/choose.js';
import type { Live } from './internals.js';
import { isPromised, labelOfPart, labelOfToken, type Part } from './graph/model.js';
import type { Plan } from './plan/plan.js';
import { askerRows, type Asker } from './plan/problems.js';
import type { Recipes } from './overrides/recipes.js';

type Box = readonly [unknown];

/** Gives a test the instances of a running application. */
export class Fetcher {
  /** For the request-scoped providers that a test asks for without a request. */
  private readonly contextId = ContextIdFactory.create();

  constructor(
    private readonly plan: Plan,
    private readonly live: Live,
    private readonly recipes: Recipes,
  ) {}

  /** The built parts that give a token's object. */
  partsFor(token: unknown, asker: Asker): readonly Part[] {
    const { wiring, slice } = this.plan;
    const parts = choose(wiring, token, asker);
    if (!Array.isArray(parts)) throw errorFrom(parts);
    const kept = parts.filter((part) => slice.kept.has(part));
    if (kept.length > 0) return kept;
    // All copies are one object, or `choose` would have refused.
    const copy = wiring
      .matching(token)
      .find((part) => slice.kept.has(part) && part.kind === parts[0]!.kind);
    if (copy) return [copy];
    throw errorFrom(explainOutside(slice, parts[0]!));
  }

  /** A singleton. */
  now(token: unknown, parts = this.partsFor(token, {})): unknown {
    const boxes = parts.map((part) => {
      const box = this.singleton(part);
      if (box) return box;
      throw errorFrom({
        code: 'ASYNC_BEAN',
        headline: `${labelOfPart(part)} is no singleton, and Nest makes such instances asynchronously`,
        advice: `Use getBeanAsync(${labelOfToken(token)}), or a fixture with inRequest().`,
      });
    });
    return theOne(token, parts, boxes, {})[0];
  }

  /** An instance of any scope. Without `request`, request scope lasts as long as the test. */
  async later(token: unknown, parts: readonly Part[], asker: Asker, request?: Box): Promise<Box> {
    const boxes: Box[] = [];
    for (const part of parts) {
      const box = this.singleton(part) ?? (await this.resolve(part, asker, request));
      const isAwaited = isPromised(part) && !this.plan.wiring.replacements.has(part);
      boxes.push(isAwaited ? [await box[0]] : box);
    }
    return theOne(token, parts, boxes, asker);
  }

  private singleton(part: Part): Box | undefined {
    const box = this.live.singleton(this.plan.wiring.pastAliases(part));
    return box && [this.recipes.exposure.fronts.get(box[0]) ?? box[0]];
  }

  private async resolve(asked: Part, asker: Asker, request: Box | undefined): Promise<Box> {
    const { live } = this;
    const { wiring, slice } = this.plan;
    const part = wiring.pastAliases(asked);
    if (
      !request &&
      wiring.reachedFrom(part).some((it) => it.token === REQUEST && !wiring.replacements.has(it))
    ) {
      throw errorFrom({
        code: 'SCOPE_INACTIVE',
        headline: `${labelOfPart(asked)} needs a request, and there is none`,
        rows: askerRows(asker),
        advice: `Give it one with inRequest(${labelOfToken(asked.token)}, request).`,
      });
    }
    const ref = live.refOf(part.unit);
    const isNew = wiring.scopeOf(part) === 'transient';
    const own = isNew ? ContextIdFactory.create() : this.contextId;
    const contextId = request ? live.enter(request[0] as object, part) : own;
    let failed: Part | undefined;
    const stopWatching = live.onFailure((it) => (failed ??= it));
    try {
      const instance: unknown = await ref.resolve(live.tokenOf(part) as string, contextId);
      return [this.recipes.exposure.fronts.get(instance) ?? instance];
    } catch (cause) {
      const message = `Creating ${labelOfPart(failed ?? part)} failed: ${messageOf(cause)}`;
      throw explainFailure(
        slice,
        failed ?? part,
        new BeanError('CREATION_FAILED', message, { cause }),
      );
    } finally {
      stopWatching();
    }
  }
}
