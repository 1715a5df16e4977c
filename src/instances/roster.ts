/** A member's position in a roster. */
export interface Link {
  readonly member: unknown;
  previous: Link | undefined;
  next: Link | undefined;
}

/** Something that can be in one roster. Only the roster sets `link`. */
export interface RosterMember {
  link: Link | undefined;
}

/**
 * An ordered set for members that come and go with each request, kept as a linked list. A long-lived `Set` would do the
 * same job, but V8 replaces its table every few deletions, and those tables cause frequent full garbage collections.
 */
export class Roster<T extends RosterMember> implements Iterable<T> {
  size: number = 0;
  #first: Link | undefined = undefined;
  #last: Link | undefined = undefined;

  has(member: T): boolean {
    return member.link !== undefined;
  }

  add(member: T): void {
    if (this.has(member)) return;
    const link: Link = { member, previous: this.#last, next: undefined };
    if (this.#last === undefined) this.#first = link;
    else this.#last.next = link;
    member.link = this.#last = link;
    this.size++;
  }

  delete(member: T): void {
    if (member.link === undefined) return;
    const { previous, next } = member.link;
    if (previous === undefined) this.#first = next;
    else previous.next = next;
    if (next === undefined) this.#last = previous;
    else next.previous = previous;
    member.link = undefined;
    this.size--;
  }

  /** The members at this moment, oldest first. The roster may be changed during the iteration. */
  [Symbol.iterator](): Iterator<T> {
    const members: T[] = [];
    for (let link = this.#first; link !== undefined; link = link.next) members.push(link.member as T);
    return members.values();
  }
}
