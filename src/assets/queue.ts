interface Node<T> {
  item: T;
  next: Node<T> | undefined;
}

/** A first-in, first-out queue. It is a linked list, because `shift` is slow on a long array. */
export class Queue<T> {
  #head: Node<T> | undefined;
  #tail: Node<T> | undefined;

  get first(): T | undefined {
    return this.#head?.item;
  }

  get last(): T | undefined {
    return this.#tail?.item;
  }

  push(item: T): void {
    const node = { item, next: undefined };
    if (this.#tail) this.#tail.next = node;
    else this.#head = node;
    this.#tail = node;
  }

  shift(): T | undefined {
    const item = this.first;
    this.#head = this.#head?.next;
    if (!this.#head) this.#tail = undefined;
    return item;
  }
}
