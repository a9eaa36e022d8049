import { execFileSync } from 'node:child_process';
import { inRoot, PYTHON } from '../../scripts/support/paths.ts';

/** Synthetic `assets.shp` and `events.csv`, and for each event a map of `side` by `side` cells. */
export function makeEventSet(folder: string, assets: number, events: number, side: number): void {
  const sizes = [assets, events, side].map(String);
  execFileSync(PYTHON, [inRoot('test/bench/peers/make_events.py'), folder, ...sizes], { stdio: 'inherit' });
}

/** The `loss` of each `asset` in each `event`. `left` is the side of the join that is not indexed. */
export function assetLosses(left: 'assets' | 'events', eventCount = 1_000_000): string {
  const assets = "input('assets.shp', name: 'asset')";
  const events = `input('events.csv', name: 'event') -> filter(event.id < ${eventCount})`;
  const [first, second] = left === 'assets' ? [assets, events] : [events, assets];
  return `${first} -> join(on: true, rhs: <- ${second})
    -> select({*, sample_centroid(asset, bookmark('map-0.tif', {location: event.map})) as depth})
    -> select({*, if(depth > 0, asset.value * min(depth / 4, 1.0), 0.0) as loss})`;
}

export const BY_EVENT = 'group(by: {event.id, event.rate}, select: {*, sum(loss) as loss})';
