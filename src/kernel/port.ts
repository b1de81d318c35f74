import { Observable, Subject, type Subscription } from 'rxjs';

/** The mailbox of one component: one RxJS Subject, to which its owner and any observers subscribe. */
export class Port<E> {
  readonly #subject = new Subject<E>();
  readonly #owner: (event: E) => void;
  #subscription: Subscription;
  #failure: { error: unknown } | null = null;

  constructor(
    readonly id: number,
    readonly name: string,
    receive: (event: E) => void,
  ) {
    // RxJS would rethrow from a timer, long after the event; keep the error for `deliver` instead.
    this.#owner = (event) => {
      try {
        receive(event);
      } catch (error) {
        this.#failure = { error };
      }
    };
    this.#subscription = this.#subject.subscribe(this.#owner);
  }

  /** Hands over an event within the current cycle. The owner's exception surfaces here. */
  deliver(event: E): void {
    this.#subject.next(event);
    if (this.#failure !== null) {
      const { error } = this.#failure;
      this.#failure = null;
      throw error;
    }
  }

  /** Events as they arrive. They are pooled and reused: copy what you keep, and change nothing. */
  get events(): Observable<Readonly<E>> {
    return new Observable((observer) => {
      const subscription = this.#subject.subscribe(observer);
      // The owner rewrites or recycles the event, so it has to stay the last subscriber.
      this.#subscription.unsubscribe();
      this.#subscription = this.#subject.subscribe(this.#owner);
      return subscription;
    });
  }
}
