import { boundedQueue, locks, param, scenario } from 'fetchline/scenario';

export default scenario({
  summary: 'Half of the threads put items into a bounded queue, and the others take them out',
  parameters: {
    lock: param.choice('mutex', locks, { description: 'The kind of lock that guards the queue' }),
    threads: param.number(4, { min: 2, max: 1024, description: 'Producers and consumers together' }),
    items: param.number(1000, { min: 1, max: 10_000_000, description: 'Items in all' }),
    capacity: param.number(8, { min: 1, max: 1_000_000, description: 'Items that the queue holds' }),
    work: param.number(500, { description: 'Cycles to make an item, and to use one' }),
  },
  build(s, p) {
    const queue = boundedQueue(s, 'queue', { capacity: p.capacity, lock: locks[p.lock] });
    const deliveries = s.array('deliveries', p.items, { type: 'u32' });
    const consumers = Math.floor(p.threads / 2);
    const producers = p.threads - consumers;

    s.threads('producer', producers, (t) => {
      t.for(t.indexInGroup, p.items, producers, (item) => {
        t.delay(p.work);
        queue.put(item);
      });
    });

    s.threads('consumer', consumers, (t) => {
      t.for(t.indexInGroup, p.items, consumers, () => {
        const item = queue.take();
        deliveries.at(item).fetchAdd(1, 'relaxed');
        t.delay(p.work);
      });
    });

    s.expectEach(deliveries).toBe(1);
  },
});
