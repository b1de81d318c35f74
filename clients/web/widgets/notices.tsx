import type { ComponentChildren, VNode } from 'preact';

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <h3>{title}</h3>
      <div>{children}</div>
    </div>
  );
}

export function Problem({ error }: { error?: string }): VNode | null {
  return error === undefined ? null : (
    <p class="problem" role="alert">
      {error}
    </p>
  );
}

/** Stands where an answer is missing. */
export function Loading({ error }: { error?: string }): VNode {
  if (error !== undefined) return <Problem error={error} />;
  return (
    <p class="loading" role="status">
      Waiting for the daemon…
    </p>
  );
}
