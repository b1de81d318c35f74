import { Observable, Subject } from 'rxjs';

/** A point of observation inside a component. Guard `emit` with `active`, so that it costs one branch. */
export class Probe<T> {
  readonly #subject = new Subject<T>();
  #observers = 0;

  get active(): boolean {
    return this.#observers > 0;
  }

  emit(value: T): void {
    this.#subject.next(value);
  }

  get values(): Observable<T> {
    return new Observable((observer) => {
      this.#observers++;
      const subscription = this.#subject.subscribe(observer);
      subscription.add(() => this.#observers--);
      return subscription;
    });
  }
}
