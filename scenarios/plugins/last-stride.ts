import { definePrefetcher, integer, staysInPage } from 'fetchline/prefetcher';

export default definePrefetcher({
  name: 'last-stride',
  parameters: { degree: integer(4, 1, 16, 'Strides ahead that are asked for.') },
  create({ degree }, host) {
    const recent = new Map<number, { line: number; stride: number }>();
    return {
      onAccess({ pc, line }) {
        const last = recent.get(pc % 256) ?? { line, stride: 0 };
        const stride = line - last.line;
        recent.set(pc % 256, stride === 0 ? last : { line, stride });
        if (stride === 0 || stride !== last.stride) return;
        for (let ahead = 1; ahead <= degree; ahead++) {
          if (staysInPage(line, ahead * stride, host.linesPerPage)) host.prefetch(line + ahead * stride);
        }
      },
    };
  },
});
