// A tab's own storage comes first, so that each of two open tabs keeps its work over a reload.
const STORES = ["sessionStorage", "localStorage"] as const;

/** What was stored, unless storage is forbidden or `read` refuses what it holds. */
export function recall<T>(key: string, read: (data: unknown) => T): T | undefined {
  for (const store of STORES) {
    try {
      const json = window[store].getItem(`jsonglot:${key}`);
      if (json !== null) return read(JSON.parse(json));
    } catch {
      continue;
    }
  }
  return undefined;
}

/** Whether the value will survive a reload. It will not if storage is full or forbidden. */
export function remember(key: string, value: unknown): boolean {
  try {
    const json = JSON.stringify(value);
    for (const store of STORES) window[store].setItem(`jsonglot:${key}`, json);
    return true;
  } catch {
    return false;
  }
}
