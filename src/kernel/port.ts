import { Observable, Subject } from 'rxjs';

/** The mailbox of one component: an RxJS Subject that delivers to any observers and then to its owner. */
export class Port<E> {
  readonly #subject = new Subject<E>();
  #observers: Subject<E> | null = null;
  #failure: { error: unknown } | null = null;

  constructor(
    readonly id: number,
    readonly name: string,
    receive: (event: E) => void,
  ) {
    this.#subject.subscribe((event) => {
      // RxJS would rethrow from a timer, long after the event; keep the error for `deliver` instead.
      try {
        // The owner rewrites or recycles the event, so it has to come last.
        if (this.#observers !== null) this.#observers.next(event);
        receive(event);
      } catch (error) {
        this.#failure = { error };
      }
    });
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
      const subscription = (this.#observers ??= new Subject<E>()).subscribe(observer);
      return () => {
        subscription.unsubscribe();
        if (this.#observers?.observed === false) this.#observers = null;
      };
    });
  }
}
