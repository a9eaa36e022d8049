/** How many deleted cells are kept, so that undoing a deletion or pasting a cut cell brings its names back. */
const MOST_DORMANT = 50;

/**
 * Which cells count, from top to bottom. Each client says the order of its own notebook. A cell that no client has
 * ever listed, such as one from a console, counts too, but has no place.
 */
export class CellOrder {
  private readonly listed = new Map<string, readonly string[]>();
  /** The listed cells. Those of a client that has gone stay, until another client speaks for them. */
  private placed: string[] = [];
  private readonly unplaced = new Set<string>();
  private readonly dormant = new Set<string>();

  get ids(): string[] {
    return [...this.placed, ...this.unplaced];
  }

  /** The place of each listed cell, from 0. */
  positions(): Map<string, number> {
    return new Map(this.placed.map((id, index) => [id, index]));
  }

  ran(id: string): void {
    this.dormant.delete(id);
    if (!this.placed.includes(id)) this.unplaced.add(id);
  }

  forget(id: string): void {
    this.unplaced.delete(id);
  }

  /** Takes a client's word over every earlier one. Cells that only other clients have keep their neighbour. */
  list(client: string, cells: readonly string[]): void {
    const own = new Set(cells);
    const before = new Set(this.listed.get(client));
    this.listed.set(client, [...own]);
    const others = new Set([...this.listed].flatMap(([other, ids]) => (other === client ? [] : ids)));
    const placed = [...own];
    for (const [index, id] of this.placed.entries()) {
      if (own.has(id)) continue;
      if (before.has(id) || !others.has(id)) this.dormant.add(id);
      else placed.splice(this.placeAfter(placed, index), 0, id);
    }
    this.placed = placed;
    for (const id of placed) {
      this.unplaced.delete(id);
      this.dormant.delete(id);
    }
  }

  leave(client: string): void {
    this.listed.delete(client);
  }

  /** A deletion that came with a request to run. A client that lists its cells has already said better. */
  delete(id: string): void {
    if ([...this.listed.values()].some((ids) => ids.includes(id))) return;
    this.placed = this.placed.filter((other) => other !== id);
    this.unplaced.delete(id);
    this.dormant.add(id);
  }

  /** The deleted cells that are too old to keep, each given once. */
  takeExpired(): string[] {
    const expired = [...this.dormant].slice(0, -MOST_DORMANT);
    for (const id of expired) this.dormant.delete(id);
    return expired;
  }

  save(): { placed: string[]; unplaced: string[]; dormant: string[] } {
    return { placed: [...this.placed], unplaced: [...this.unplaced], dormant: [...this.dormant] };
  }

  restore({ placed, unplaced, dormant }: ReturnType<CellOrder['save']>): void {
    this.placed = [...placed];
    for (const id of unplaced) this.unplaced.add(id);
    for (const id of dormant) this.dormant.add(id);
  }

  private placeAfter(placed: readonly string[], oldIndex: number): number {
    const neighbour = this.placed.slice(0, oldIndex).findLast((id) => placed.includes(id));
    return neighbour === undefined ? 0 : placed.indexOf(neighbour) + 1;
  }
}
