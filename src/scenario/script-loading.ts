// What scenario scripts and plug-ins share in being loaded without a build step.
import { errorMessage } from '../kernel/errors.js';
import { LocatedError, unknownName } from './builder/location.js';

const PARSE_ERROR = /^(?:\w+: )?([^]*?)\s*\n (.+):(\d+):\d+$/;

export const JITI_OPTIONS = {
  fsCache: false,
  moduleCache: false,
  sourceMaps: false,
  interopDefault: false,
  tryNative: false,
};

/** Undefined for any other error. `fileName` turns a real path into the one that the user knows. */
export function asSyntaxError(error: unknown, fileName: (file: string) => string): LocatedError | undefined {
  const parts = PARSE_ERROR.exec(errorMessage(error));
  if (parts === null) return undefined;
  return new LocatedError({ file: fileName(parts[2]), line: Number(parts[3]) }, `syntax error: ${parts[1]}`);
}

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
