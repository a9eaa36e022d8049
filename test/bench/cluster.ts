import { DaskTransport } from '../../kernel/src/hosts/node/cluster/dask.ts';
import { createNodeHost } from '../../kernel/src/hosts/node/host.ts';
import { cloneEnvironment } from '../../scripts/support/paths.ts';
import { TestCluster } from '../support/dask.ts';
import { assetLosses, BY_EVENT, makeEventSet } from '../support/event-set.ts';
import { inTurns, type Measured, requireAgreement, runLahar, runPeer } from './measure.ts';
import { type Benchmark, cost, duration, type Finding, megabytes, speedAgainst, times } from './report.ts';
import { prepared, RUNS, THREADS } from './setting.ts';

const ASSETS = 200_000;
const EVENTS = 200;
const FEW_EVENTS = 50;
const MAP_SIDE = 1000;
const LARGER_SIDE = 2000;
const EMPTY_JOBS = 300;
const TARGET_RATIO = 1.3;
const MEMORY_NOISE = 1.15;

function model(left: 'assets' | 'events', events: number): string {
  return `${assetLosses(left, events)} -> ${BY_EVENT} as event_losses
    event_losses -> save('event-losses')
    event_losses -> group(select: {'aal' as name, sum(loss * rate) as aal})`;
}

/** The seconds that a job with nothing to do takes, when many are in flight. */
async function costOfJob(address: string): Promise<number> {
  Object.assign(process.env, cloneEnvironment());
  const transport = new DaskTransport(address, THREADS, createNodeHost());
  await transport.ready();
  const request = { name: 'fetch', args: [] };
  const started = performance.now();
  await Promise.all(Array.from({ length: EMPTY_JOBS }, () => transport.submit({ request }).answer));
  const seconds = (performance.now() - started) / 1000;
  await transport.close();
  return seconds / EMPTY_JOBS;
}

function comparison(
  left: string,
  side: number,
  { dask, local }: Record<'dask' | 'local', Measured>,
): Finding {
  requireAgreement('The cluster', dask.totals, local.totals, 1e-12);
  return {
    work: `200,000 assets by ${EVENTS} maps of ${side}×${side} on two Dask workers, ${left} on the left`,
    lahar: cost(dask),
    against: `two local threads: ${cost(local)}`,
    ratio: `${times(dask.seconds / local.seconds)} the time`,
    target: `at most ${TARGET_RATIO}×`,
    met: dask.seconds <= TARGET_RATIO * local.seconds,
  };
}

function eventsFolder(side: number): string {
  return prepared(`events-${side}`, 'make_events.py', (made) => makeEventSet(made, ASSETS, EVENTS, side));
}

export const eventSetOnDask: Benchmark = async () => {
  const [folder, larger] = [MAP_SIDE, LARGER_SIDE].map(eventsFolder);
  const cluster = await TestCluster.start(THREADS);
  try {
    const onDask = (pipeline: string, within = folder): Measured =>
      runLahar(pipeline, within, 1, [], ['--dask', cluster.address]);
    const here = (pipeline: string, within = folder): Measured => runLahar(pipeline, within, THREADS);
    // The round that is not counted also warms the workers' engines.
    const { one, few, numpy, ...sides } = inTurns(
      {
        assetsOnDask: () => onDask(model('assets', EVENTS)),
        assetsHere: () => here(model('assets', EVENTS)),
        eventsOnDask: () => onDask(model('events', EVENTS)),
        eventsHere: () => here(model('events', EVENTS)),
        largerOnDask: () => onDask(model('assets', EVENTS), larger),
        largerHere: () => here(model('assets', EVENTS), larger),
        numpy: () => runPeer(['events.py'], folder),
        one: () => onDask(model('events', 1)),
        few: () => onDask(model('events', FEW_EVENTS)),
      },
      Math.min(RUNS, 3),
    );
    const assets = { dask: sides.assetsOnDask, local: sides.assetsHere };
    const events = { dask: sides.eventsOnDask, local: sides.eventsHere };
    for (const { local } of [assets, events]) requireAgreement('The event set', local.totals, numpy.totals);
    const perPair = ((events.dask.seconds - few.seconds) * THREADS) / (ASSETS * (EVENTS - FEW_EVENTS));
    return [
      {
        work: `200,000 assets by ${EVENTS} maps of ${MAP_SIDE}×${MAP_SIDE} on two local threads, assets on the left`,
        lahar: cost(assets.local),
        against: `numpy + rasterio on one thread: ${cost(numpy)}`,
        ratio: speedAgainst(assets.local.seconds, numpy.seconds),
      },
      comparison('assets', MAP_SIDE, assets),
      comparison('events', MAP_SIDE, events),
      comparison('assets', LARGER_SIDE, { dask: sides.largerOnDask, local: sides.largerHere }),
      {
        work: `The coordinator's memory for ${EVENTS} events`,
        lahar: megabytes(events.dask.peakBytes),
        against: `${FEW_EVENTS} events: ${megabytes(few.peakBytes)}`,
        ratio: times(events.dask.peakBytes / few.peakBytes),
        target: 'no growth',
        met: events.dask.peakBytes <= MEMORY_NOISE * few.peakBytes,
      },
      { work: 'Dask cost S: a whole run of one event', lahar: duration(one.seconds) },
      { work: "Dask cost p: a worker's time for a million pairs", lahar: duration(perPair * 1e6) },
      { work: 'Dask cost j: a job with nothing to do', lahar: duration(await costOfJob(cluster.address)) },
    ];
  } finally {
    await cluster.stop();
  }
};
