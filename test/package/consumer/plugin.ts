import { definePrefetcher, FillLevel, integer, Origin } from 'fetchline/prefetcher';

export default definePrefetcher({
  name: 'ahead',
  parameters: { distance: integer(2, 1, 8, 'Lines between a load and its prefetch.') },
  create: ({ distance }, host) => ({
    onAccess({ line, origin }) {
      if (origin === Origin.Load) host.prefetch(line + distance, FillLevel.Here);
    },
  }),
});
