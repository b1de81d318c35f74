// Pushes what `/metrics` serves to an OpenTelemetry collector. Loaded only when that is asked for.
import { hostname } from 'node:os';
import { type HrTime, ValueType } from '@opentelemetry/api';
import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import {
  AggregationTemporality,
  type CollectionResult,
  DataPointType,
  MeterProvider,
  type MetricData,
  type MetricProducer,
  PeriodicExportingMetricReader,
  type PushMetricExporter,
} from '@opentelemetry/sdk-metrics';
import type { Logger } from 'pino';
import type { Registry } from 'prom-client';
import { errorMessage } from '../../kernel/errors.js';
import { release } from '../release.js';

/** Also bounds the last push, and so the time that the daemon takes to stop. */
const TIMEOUT_MS = 5000;
const UNITS: [RegExp, string][] = [
  [/_seconds(_total)?$/, 's'],
  [/_bytes$/, 'By'],
  [/_ratio$/, '1'],
];

export interface OtlpOptions {
  /** Of the receiver's metrics, for OTLP over HTTP with protobuf. */
  url: string;
  intervalMs: number;
}

/** Returns a function that pushes one last time and stops. */
export function pushMetrics(
  registry: Registry,
  { url, intervalMs }: OtlpOptions,
  port: number,
  log: Logger,
): () => Promise<void> {
  const resource = resourceFromAttributes({
    'service.name': 'fetchline',
    'service.version': release(),
    'service.instance.id': `${hostname()}:${port}`,
  });
  const timeoutMillis = Math.min(TIMEOUT_MS, intervalMs);
  const reader = new PeriodicExportingMetricReader({
    exporter: telling(new OTLPMetricExporter({ url, timeoutMillis }), log),
    exportIntervalMillis: intervalMs,
    metricProducers: [new RegistryProducer(registry, resource)],
  });
  const provider = new MeterProvider({ resource, readers: [reader] });
  // A push that fails has been logged.
  return () => provider.shutdown().catch(() => undefined);
}

/** Logs when pushes begin to fail and when they work again. The URL is left out, as it may hold a secret. */
function telling(exporter: PushMetricExporter, log: Logger): PushMetricExporter {
  let wasFailing = false;
  return {
    export: (metrics, done) =>
      exporter.export(metrics, (result) => {
        const isFailing = result.code !== 0;
        if (isFailing && !wasFailing)
          log.warn({ reason: errorMessage(result.error) }, 'cannot push metrics; check --otlp');
        if (!isFailing && wasFailing) log.info('pushing metrics again');
        wasFailing = isFailing;
        done(result);
      }),
    forceFlush: () => exporter.forceFlush(),
    shutdown: () => exporter.shutdown(),
  };
}

/** The SDK's own instruments would remember every run that there ever was. */
class RegistryProducer implements MetricProducer {
  /** By series, those of the last push only. */
  private known = new Map<string, { startTime: HrTime; value: number }>();
  private lastTime = timeOf(performance.timeOrigin);

  constructor(
    private readonly registry: Registry,
    private readonly resource: CollectionResult['resourceMetrics']['resource'],
  ) {}

  async collect(): Promise<CollectionResult> {
    const families = await this.registry.getMetricsAsJSON();
    const { known, lastTime, resource } = this;
    const endTime = (this.lastTime = timeOf(Date.now()));
    this.known = new Map();

    const metrics = families
      .filter(({ values }) => values.length > 0)
      .map(({ name, help, type, values }): MetricData => {
        const dataPoints = values.map(({ labels, value }) => {
          const key = name + JSON.stringify(labels);
          const before = known.get(key);
          // A sum that is new, or has started again, did so after the last push.
          const startTime = before !== undefined && before.value <= value ? before.startTime : lastTime;
          this.known.set(key, { startTime, value });
          return { attributes: labels, startTime, endTime, value };
        });
        const unit = UNITS.find(([suffix]) => suffix.test(name))?.[1] ?? '';
        const common = {
          descriptor: { name, description: help, unit, valueType: ValueType.DOUBLE },
          aggregationTemporality: AggregationTemporality.CUMULATIVE,
          dataPoints,
        };
        return String(type) === 'counter'
          ? { ...common, dataPointType: DataPointType.SUM, isMonotonic: true }
          : { ...common, dataPointType: DataPointType.GAUGE };
      });
    return {
      resourceMetrics: { resource, scopeMetrics: [{ scope: { name: 'fetchline' }, metrics }] },
      errors: [],
    };
  }
}

function timeOf(milliseconds: number): HrTime {
  return [Math.floor(milliseconds / 1000), Math.floor(milliseconds % 1000) * 1e6];
}
