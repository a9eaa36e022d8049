/** What an exported page holds, and what its two threads say to each other. */
import type { Packet } from './binary.ts';
import type { MimeBundle, OutputKind, StoredOutput } from './mime.ts';

/** Large libraries, which a page holds only if it needs them. */
export const PAGE_LIBRARIES = ['plotly', 'webgl', 'hdf5'] as const;
export type PageLibrary = (typeof PAGE_LIBRARIES)[number];

/** Each is an element `lahar-part-NAME`, whose text is gzipped bytes in base 64. */
export type PagePart = PageLibrary | 'shell' | 'worker' | 'cells' | 'holdings';

/** The source of the libraries, where the bundles look for it. */
export interface LibraryScope {
  laharLibraries?: Partial<Record<PageLibrary, string>>;
}

export interface PageCell {
  readonly id: string;
  readonly code: string;
  readonly count: number;
  /** In order: null for an output that the page computes, and the snapshot of one that it does not. */
  readonly outputs: readonly ({ readonly kind: OutputKind; readonly stored: StoredOutput } | null)[];
}

export type ToWorker =
  | {
      readonly type: 'start';
      readonly cells: readonly PageCell[];
      readonly holdings: Uint8Array;
      readonly hdf5?: string;
      /** The first message of the comm. */
      readonly packet: Packet;
    }
  | { readonly type: 'comm'; readonly packet: Packet };

export type FromWorker =
  | { readonly type: 'comm'; readonly packet: Packet }
  | { readonly type: 'ran'; readonly cell: string; readonly bundles: readonly MimeBundle[] }
  | { readonly type: 'failed'; readonly message: string };
