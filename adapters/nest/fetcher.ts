import { ContextIdFactory, REQUEST } from '@nestjs/core';
import { BeanError, messageOf } from '../../src/support/errors/bean-error.js';
import { errorFrom } from '../../src/support/errors/problem.js';
import { explainFailure, explainOutside } from './plan/chain.js';
import { choose, singleInstance } from './plan/choose.js';
import type { TestContainer } from './internals.js';
import { isPromised, labelOfNode, labelOfToken, type ProviderNode } from './graph/model.js';
import type { Plan } from './plan/plan.js';
import { requesterRows, type Requester } from './plan/problems.js';
import type { OverrideInstaller } from './overrides/installer.js';

type Box = readonly [unknown];

/** Gives a test the instances of a running application. */
export class Fetcher {
  /** For the request-scoped providers that a test asks for without a request. */
  private readonly contextId = ContextIdFactory.create();

  constructor(
    private readonly plan: Plan,
    private readonly testContainer: TestContainer,
    private readonly installer: OverrideInstaller,
  ) {}

  /** The built nodes that give a token's object. */
  nodesFor(token: unknown, requester: Requester): readonly ProviderNode[] {
    const { wiring, slice } = this.plan;
    const nodes = choose(wiring, token, requester);
    if (!Array.isArray(nodes)) throw errorFrom(nodes);
    const kept = nodes.filter((node) => slice.kept.has(node));
    if (kept.length > 0) return kept;
    // All copies are one object, or `choose` would have refused.
    const copy = wiring
      .matching(token)
      .find((node) => slice.kept.has(node) && node.kind === nodes[0]!.kind);
    if (copy) return [copy];
    throw errorFrom(explainOutside(slice, nodes[0]!));
  }

  /** The built singleton of a token. */
  now(token: unknown, nodes = this.nodesFor(token, {})): unknown {
    const boxes = nodes.map((node) => {
      const box = this.singleton(node);
      if (box) return box;
      throw errorFrom({
        code: 'ASYNC_BEAN',
        headline: `${labelOfNode(node)} is no singleton, and Nest makes such instances asynchronously`,
        advice: `Use getBeanAsync(${labelOfToken(token)}), or a fixture with inRequest().`,
      });
    });
    return singleInstance(token, nodes, boxes, {})[0];
  }

  /** An instance of any scope. Without `request`, request scope lasts as long as the test. */
  async later(
    token: unknown,
    nodes: readonly ProviderNode[],
    requester: Requester,
    request?: Box,
  ): Promise<Box> {
    const boxes: Box[] = [];
    for (const node of nodes) {
      const box = this.singleton(node) ?? (await this.resolve(node, requester, request));
      const isAwaited = isPromised(node) && !this.plan.wiring.replacements.has(node);
      boxes.push(isAwaited ? [await box[0]] : box);
    }
    return singleInstance(token, nodes, boxes, requester);
  }

  private singleton(node: ProviderNode): Box | undefined {
    const box = this.testContainer.singleton(this.plan.wiring.resolveAlias(node));
    return box && [this.installer.exposure.fronts.get(box[0]) ?? box[0]];
  }

  private async resolve(
    asked: ProviderNode,
    requester: Requester,
    request: Box | undefined,
  ): Promise<Box> {
    const { testContainer } = this;
    const { wiring, slice } = this.plan;
    const node = wiring.resolveAlias(asked);
    if (
      !request &&
      wiring.reachedFrom(node).some((it) => it.token === REQUEST && !wiring.replacements.has(it))
    ) {
      throw errorFrom({
        code: 'SCOPE_INACTIVE',
        headline: `${labelOfNode(asked)} needs a request, and there is none`,
        rows: requesterRows(requester),
        advice: `Give it one with inRequest(${labelOfToken(asked.token)}, request).`,
      });
    }
    const ref = testContainer.refOf(node.moduleNode);
    const isNew = wiring.scopeOf(node) === 'transient';
    const own = isNew ? ContextIdFactory.create() : this.contextId;
    const contextId = request ? testContainer.enter(request[0] as object, node) : own;
    let failed: ProviderNode | undefined;
    const stopWatching = testContainer.onFailure((it) => (failed ??= it));
    try {
      const instance: unknown = await ref.resolve(testContainer.tokenOf(node) as string, contextId);
      return [this.installer.exposure.fronts.get(instance) ?? instance];
    } catch (cause) {
      const message = `Creating ${labelOfNode(failed ?? node)} failed: ${messageOf(cause)}`;
      throw explainFailure(
        slice,
        failed ?? node,
        new BeanError('CREATION_FAILED', message, { cause }),
      );
    } finally {
      stopWatching();
    }
  }
}
