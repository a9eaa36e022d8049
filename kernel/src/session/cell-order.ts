/** How many deleted cells are kept, so that undoing a deletion or pasting a cut cell brings its names back. */
const MOST_DORMANT = 50;

export interface SavedOrder {
  readonly placed: readonly string[];
  readonly dormant: readonly string[];
}

/**
 * Which cells count, from top to bottom. Each client says the order of its own notebook. A cell that no client has
 * ever listed, such as one from a console, counts too, but has no place.
 */
export class CellOrder {
  /** Grows whenever `save` would give something new. */
  version = 0;

  private readonly onChange: () => void;
  private readonly listed = new Map<string, ReadonlySet<string>>();
  /** The place of each listed cell. Those of a client that has gone stay, until another client speaks for them. */
  private places = new Map<string, number>();
  private readonly unplaced = new Set<string>();
  private readonly dormant = new Set<string>();

  /** `onChange` hears when a cell has been given a place, moved, deleted or brought back. */
  constructor(onChange: () => void) {
    this.onChange = onChange;
  }

  get ids(): string[] {
    return [...this.places.keys(), ...this.unplaced];
  }

  get deleted(): string[] {
    return [...this.dormant];
  }

  has(id: string): boolean {
    return this.places.has(id) || this.unplaced.has(id);
  }

  /** From 0. */
  placeOf(id: string): number | undefined {
    return this.places.get(id);
  }

  ran(id: string): void {
    if (!this.places.has(id)) this.unplaced.add(id);
    if (this.dormant.delete(id)) this.changed();
  }

  forget(id: string): void {
    this.unplaced.delete(id);
  }

  /** Takes a client's word over every earlier one. Cells that only other clients have keep their neighbour. */
  list(client: string, cells: readonly string[]): void {
    const own = new Set(cells);
    const before = this.listed.get(client);
    this.listed.set(client, own);
    const followers = new Map<string | undefined, string[]>();
    let neighbour: string | undefined;
    for (const id of this.places.keys()) {
      if (own.has(id)) neighbour = id;
      else if (before?.has(id) || !this.isListed(id)) this.dormant.add(id);
      else if (!followers.get(neighbour)?.push(id)) followers.set(neighbour, [id]);
    }
    const after = (id?: string): string[] => followers.get(id) ?? [];
    this.place([...after(), ...[...own].flatMap((id) => [id, ...after(id)])]);
  }

  leave(client: string): void {
    this.listed.delete(client);
  }

  /** A deletion that came with a request to run. A client that lists its cells has already said better. */
  delete(id: string): void {
    if (!this.has(id) || this.isListed(id)) return;
    this.dormant.add(id);
    if (this.unplaced.delete(id)) this.changed();
    else this.place([...this.places.keys()].filter((other) => other !== id));
  }

  /** The deleted cells that are too old to keep, each given once. */
  takeExpired(): string[] {
    const expired = this.deleted.slice(0, -MOST_DORMANT);
    for (const id of expired) this.dormant.delete(id);
    this.version += expired.length;
    return expired;
  }

  /** It leaves out the cells with no place, which are all the others that have run. */
  save(): SavedOrder {
    return { placed: [...this.places.keys()], dormant: this.deleted };
  }

  restore({ placed, dormant }: SavedOrder, everyCell: readonly string[]): void {
    for (const id of dormant) this.dormant.add(id);
    for (const id of everyCell) if (!this.dormant.has(id)) this.unplaced.add(id);
    this.place(placed);
  }

  private isListed(id: string): boolean {
    return [...this.listed.values()].some((ids) => ids.has(id));
  }

  private place(ids: readonly string[]): void {
    if (ids.length === this.places.size && ids.every((id, place) => this.places.get(id) === place)) return;
    this.places = new Map(ids.map((id, place) => [id, place]));
    for (const id of ids) {
      this.unplaced.delete(id);
      this.dormant.delete(id);
    }
    this.changed();
  }

  private changed(): void {
    this.version++;
    this.onChange();
  }
}
