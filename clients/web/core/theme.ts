import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import { remember, remembered } from './storage.js';

type Theme = 'light' | 'dark';

/** Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness, and two greys. */
export const COLOURS = {
  blue: '#0072b2',
  orange: '#e69f00',
  green: '#009e73',
  pink: '#cc79a7',
  sky: '#56b4e9',
  red: '#d55e00',
  yellow: '#f0e442',
  grey: '#8b929c',
  pale: '#c9ced6',
  // After Paul Tol's muted scheme, for the one chart that needs twelve.
  indigo: '#5b4bb5',
  wine: '#882255',
  olive: '#999933',
};

const { blue, orange, green, pink, sky, red, olive, grey } = COLOURS;
export const LINE_COLOURS = [blue, orange, green, pink, sky, red, olive, grey];

/** Black or white, whichever reads better on a `#rrggbb`. */
export function inkOn(colour: string): string {
  const [r, g, b] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return 0.299 * r + 0.587 * g + 0.114 * b > 100 ? '#000' : '#fff';
}

export const CANVAS_FONT = '12px system-ui, sans-serif';

export const ThemeContext = createContext<Theme>('light');

/** A component that draws on a canvas redraws when this changes. */
export function useTheme(): Theme {
  return useContext(ThemeContext);
}

export function styleColour(name: 'ink' | 'faint' | 'line' | 'panel' | 'page'): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** The system's, until the reader chooses. */
export function useThemeChoice(): [Theme, () => void] {
  const [media] = useState(() => matchMedia('(prefers-color-scheme: dark)'));
  const wanted = (): Theme =>
    (remembered('theme') ?? (media.matches && 'dark')) === 'dark' ? 'dark' : 'light';
  const [theme, setTheme] = useState(wanted);
  useEffect(() => media.addEventListener('change', () => setTheme(wanted())), []);
  document.documentElement.dataset.theme = theme;
  const toggle = (): void => {
    remember('theme', theme === 'dark' ? 'light' : 'dark');
    setTheme(wanted());
  };
  return [theme, toggle];
}
