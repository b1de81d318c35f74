import { unknownName } from './builder/checks.js';

// What scenario scripts and plug-ins share in being loaded without a build step.

export const JITI_OPTIONS = {
  fsCache: false,
  moduleCache: false,
  sourceMaps: false,
  interopDefault: false,
  tryNative: false,
};

/** Importing a name that does not exist is an error, as it is for a real module. */
export function strictModule(name: string, exports: object): object {
  return new Proxy(
    { ...exports, __esModule: true },
    {
      get(target, key): unknown {
        if (typeof key === 'symbol' || key in target || key === 'then' || key === 'default')
          return Reflect.get(target, key);
        throw unknownName(`export of ${name}`, key, Object.keys(exports));
      },
    },
  );
}
