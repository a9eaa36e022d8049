import { sizeOf } from '../../../columns/storage.ts';
import type { Result } from '../../../engine/cache.ts';
import { createBlockMemory } from '../../../geo/block-cache.ts';
import { useBlockMemory } from '../../../geo/raster-coverage.ts';
import type { Host } from '../../../protocol/host.ts';
import {
  type Held,
  type Holdings,
  type Lookup,
  pageHost,
  pageOptions,
  type PageSettings,
} from '../../browser/host.ts';
import { pack, unpack, Unpackable } from '../../browser/packing.ts';
import type { AuthorHost } from './author-host.ts';
import { tooMuchData } from './obstacles.ts';
import { SteeredWorkspace } from './steering.ts';

export function noHoldings(): Holdings {
  return { statuses: new Map(), answers: new Map(), results: new Map(), rasters: new Map() };
}

export interface Recording extends PageSettings {
  readonly author: AuthorHost;
  readonly results: Holdings['results'];
}

/** The page's own host, which takes from a recording whatever it asks for, and so finds what the page must hold. */
export class Replay {
  readonly workspace: SteeredWorkspace;
  private readonly used = noHoldings();
  private readonly unpacked = new Map<string, Result | undefined>();
  private readonly counted = new Set<object>();
  private readonly recording: Recording;
  private readonly holdings: Holdings;
  private readonly host: Host = pageHost(((kind, key) => this.take(kind, key)) as Lookup);
  private readonly megabytes: number;
  private bytes = 0;

  /** It fails where it needs over `megabytes` that `holdings` lacks. */
  constructor(recording: Recording, holdings: Holdings, megabytes: number) {
    this.recording = recording;
    this.holdings = holdings;
    this.megabytes = megabytes;
    // Blocks that were decoded earlier would hide that a raster is read.
    useBlockMemory(createBlockMemory(false));
    const { frozen, seed } = recording;
    this.workspace = new SteeredWorkspace(
      pageOptions(this.host, { frozen, get: (key) => this.result(key) }, seed),
    );
  }

  /** Adds what was used to the holdings. */
  keep(): void {
    for (const kind of Object.keys(this.used) as (keyof Held)[])
      for (const [key, value] of this.used[kind])
        (this.holdings[kind] as Map<string, unknown>).set(key, value);
  }

  private take(kind: keyof Held, key: string): unknown {
    const used: Map<string, unknown> = this.used[kind];
    const found = used.get(key) ?? this.holdings[kind].get(key) ?? this.recorded(kind, key);
    if (found === undefined || used.has(key)) return found;
    const isData = kind === 'results' || kind === 'rasters';
    if (isData && !this.holdings[kind].has(key)) this.bytes += sizeOf(found, this.counted);
    if (this.bytes > this.megabytes * 1e6) throw tooMuchData(this.megabytes);
    used.set(key, found);
    return found;
  }

  private recorded(kind: keyof Held, key: string): unknown {
    const { author, results } = this.recording;
    if (kind === 'statuses') return author.files.status(key);
    if (kind === 'rasters') return author.raster(key);
    return (kind === 'answers' ? author.answers : results).get(key);
  }

  /** A result as the page will have it. One that cannot be packed must be computed there. */
  private result(key: string): Result | undefined {
    if (!this.unpacked.has(key)) {
      const result = this.take('results', key);
      try {
        this.unpacked.set(key, result === undefined ? undefined : unpack(pack(result), this.host));
      } catch (error) {
        if (!(error instanceof Unpackable)) throw error;
        this.used.results.delete(key);
        this.unpacked.set(key, undefined);
      }
    }
    return this.unpacked.get(key);
  }
}
