// Generated from proto/fetchline/v1 by `npm run protocol`. Do not edit.

export const descriptor = {
  nested: {
    fetchline: {
      nested: {
        v1: {
          nested: {
            Request: {
              oneofs: {
                kind: {
                  oneof: [
                    'hello',
                    'upload',
                    'create',
                    'list',
                    'attach',
                    'detach',
                    'input',
                    'pause',
                    'step',
                    'resume',
                    'cancel',
                    'save',
                    'result',
                    'download',
                  ],
                },
              },
              fields: {
                id: { type: 'uint32', id: 1 },
                hello: { type: 'HelloRequest', id: 2 },
                upload: { type: 'UploadRequest', id: 3 },
                create: { type: 'CreateRequest', id: 4 },
                list: { type: 'ListRequest', id: 5 },
                attach: { type: 'AttachRequest', id: 6 },
                detach: { type: 'DetachRequest', id: 7 },
                input: { type: 'InputRequest', id: 8 },
                pause: { type: 'PauseRequest', id: 9 },
                step: { type: 'StepRequest', id: 10 },
                resume: { type: 'ResumeRequest', id: 11 },
                cancel: { type: 'CancelRequest', id: 12 },
                save: { type: 'SaveRequest', id: 13 },
                result: { type: 'ResultRequest', id: 14 },
                download: { type: 'DownloadRequest', id: 15 },
              },
            },
            ServerMessage: {
              oneofs: { kind: { oneof: ['response', 'event'] } },
              fields: { response: { type: 'Response', id: 1 }, event: { type: 'Event', id: 2 } },
            },
            Response: {
              oneofs: {
                kind: { oneof: ['failure', 'done', 'run', 'hello', 'upload', 'list', 'result', 'download'] },
              },
              fields: {
                id: { type: 'uint32', id: 1 },
                failure: { type: 'Failure', id: 2 },
                done: { type: 'Empty', id: 3 },
                run: { type: 'Run', id: 4 },
                hello: { type: 'HelloReply', id: 5 },
                upload: { type: 'UploadReply', id: 6 },
                list: { type: 'ListReply', id: 7 },
                result: { type: 'ResultReply', id: 8 },
                download: { type: 'DownloadReply', id: 9 },
              },
            },
            Event: {
              oneofs: {
                kind: { oneof: ['state', 'sample', 'output', 'outputDropped', 'inputWanted', 'end'] },
              },
              fields: {
                subscription: { type: 'uint32', id: 1 },
                state: { type: 'Run', id: 2 },
                sample: { type: 'Sample', id: 3 },
                output: { type: 'Output', id: 4 },
                outputDropped: { type: 'OutputDropped', id: 5 },
                inputWanted: { type: 'Empty', id: 6 },
                end: { type: 'Run', id: 7 },
              },
            },
            Sample: {
              fields: {
                progress: { type: 'Progress', id: 1 },
                statistics: { keyType: 'string', type: 'double', id: 2 },
                skipped: { type: 'uint32', id: 3 },
                hostSeconds: { type: 'double', id: 4 },
              },
            },
            Output: {
              fields: { stream: { type: 'Stream', id: 1 }, data: { type: 'bytes', id: 2 } },
              nested: { Stream: { values: { STREAM_UNSPECIFIED: 0, STDOUT: 1, STDERR: 2 } } },
            },
            OutputDropped: { fields: { bytes: { type: 'uint64', id: 1 } } },
            HelloRequest: { fields: { protocolVersion: { type: 'uint32', id: 1 } } },
            HelloReply: {
              fields: {
                protocolVersion: { type: 'uint32', id: 1 },
                release: { type: 'string', id: 2 },
                maxFrameBytes: { type: 'uint32', id: 3 },
                maxUploadBytes: { type: 'uint64', id: 4 },
              },
            },
            UploadRequest: {
              fields: {
                sha256: { type: 'string', id: 1 },
                size: { type: 'uint64', id: 2 },
                offset: { type: 'uint64', id: 3 },
                data: { type: 'bytes', id: 4 },
              },
            },
            UploadReply: { fields: { complete: { type: 'bool', id: 1 } } },
            CreateRequest: {
              oneofs: { source: { oneof: ['recipe', 'snapshot'] }, _cycles: { oneof: ['cycles'] } },
              fields: {
                recipe: { type: 'RunRecipe', id: 1 },
                snapshot: { type: 'SnapshotSource', id: 2 },
                cycles: { type: 'uint64', id: 3, options: { proto3_optional: true } },
                saveSnapshot: { type: 'bool', id: 4 },
                paused: { type: 'bool', id: 5 },
                inputSha256: { type: 'string', id: 6 },
                keepInputOpen: { type: 'bool', id: 7 },
              },
            },
            ListRequest: { fields: {} },
            ListReply: { fields: { runs: { rule: 'repeated', type: 'Run', id: 1 } } },
            AttachRequest: {
              fields: {
                runId: { type: 'string', id: 1 },
                sampleIntervalMs: { type: 'uint32', id: 2 },
                statistics: { type: 'bool', id: 3 },
                output: { type: 'bool', id: 4 },
              },
            },
            DetachRequest: { fields: { subscription: { type: 'uint32', id: 1 } } },
            InputRequest: {
              fields: {
                runId: { type: 'string', id: 1 },
                data: { type: 'bytes', id: 2 },
                end: { type: 'bool', id: 3 },
              },
            },
            PauseRequest: { fields: { runId: { type: 'string', id: 1 } } },
            StepRequest: { fields: { runId: { type: 'string', id: 1 }, cycles: { type: 'uint64', id: 2 } } },
            ResumeRequest: { fields: { runId: { type: 'string', id: 1 } } },
            CancelRequest: { fields: { runId: { type: 'string', id: 1 } } },
            SaveRequest: { fields: { runId: { type: 'string', id: 1 } } },
            ResultRequest: { fields: { runId: { type: 'string', id: 1 }, wait: { type: 'bool', id: 2 } } },
            ResultReply: {
              fields: {
                resultJson: { type: 'string', id: 1 },
                writtenFiles: { rule: 'repeated', type: 'WrittenFile', id: 2 },
                hasSnapshot: { type: 'bool', id: 3 },
              },
            },
            DownloadRequest: {
              oneofs: { item: { oneof: ['snapshot', 'writtenFile'] } },
              fields: {
                runId: { type: 'string', id: 1 },
                snapshot: { type: 'Empty', id: 2 },
                writtenFile: { type: 'string', id: 3 },
                offset: { type: 'uint64', id: 4 },
              },
            },
            DownloadReply: { fields: { data: { type: 'bytes', id: 1 }, size: { type: 'uint64', id: 2 } } },
            Empty: { fields: {} },
            Run: {
              fields: {
                id: { type: 'string', id: 1 },
                state: { type: 'State', id: 2 },
                workloads: { rule: 'repeated', type: 'string', id: 3 },
                cores: { type: 'uint32', id: 4 },
                createdAtMs: { type: 'uint64', id: 5 },
                progress: { type: 'Progress', id: 6 },
                waitingForInput: { type: 'bool', id: 7 },
                status: { type: 'string', id: 8 },
                failure: { type: 'Failure', id: 9 },
                functional: { type: 'bool', id: 10 },
              },
              nested: {
                State: { values: { STATE_UNSPECIFIED: 0, RUNNING: 1, PAUSED: 2, FINISHED: 3, ABORTED: 4 } },
              },
            },
            Progress: {
              oneofs: { _fraction: { oneof: ['fraction'] } },
              fields: {
                cycle: { type: 'uint64', id: 1 },
                instructions: { type: 'uint64', id: 2 },
                phase: { type: 'string', id: 3 },
                fraction: { type: 'double', id: 4, options: { proto3_optional: true } },
              },
            },
            Failure: {
              fields: { code: { type: 'Code', id: 1 }, message: { type: 'string', id: 2 } },
              nested: {
                Code: {
                  values: {
                    CODE_UNSPECIFIED: 0,
                    INVALID: 1,
                    NOT_FOUND: 2,
                    WRONG_STATE: 3,
                    LIMIT_EXCEEDED: 4,
                    UNSUPPORTED: 5,
                    CHECK_FAILED: 6,
                    INTERNAL: 7,
                    UNAVAILABLE: 8,
                  },
                },
              },
            },
            NamedUpload: { fields: { name: { type: 'string', id: 1 }, sha256: { type: 'string', id: 2 } } },
            RunRecipe: {
              oneofs: { _instructions: { oneof: ['instructions'] }, _seed: { oneof: ['seed'] } },
              fields: {
                workloads: { rule: 'repeated', type: 'NamedUpload', id: 1 },
                machineJson: { type: 'string', id: 2 },
                preset: { type: 'string', id: 3 },
                settings: { rule: 'repeated', type: 'string', id: 4 },
                guestArguments: { rule: 'repeated', type: 'string', id: 5 },
                environment: { rule: 'repeated', type: 'string', id: 6 },
                files: { rule: 'repeated', type: 'NamedUpload', id: 7 },
                warmup: { type: 'uint64', id: 8 },
                instructions: { type: 'uint64', id: 9, options: { proto3_optional: true } },
                seed: { type: 'uint64', id: 10, options: { proto3_optional: true } },
                functional: { type: 'bool', id: 11 },
                check: { type: 'bool', id: 12 },
                fastForward: { type: 'uint64', id: 13 },
                fastForwardToRegion: { type: 'bool', id: 14 },
                cloudsuite: { type: 'bool', id: 15 },
                wrap: { type: 'bool', id: 16 },
                warnings: { rule: 'repeated', type: 'string', id: 17 },
              },
            },
            SnapshotSource: { fields: { sha256: { type: 'string', id: 1 } } },
            WrittenFile: { fields: { name: { type: 'string', id: 1 }, size: { type: 'uint64', id: 2 } } },
          },
        },
      },
    },
  },
};
