// Generated from proto/fetchline/v1 by `npm run protocol`. Do not edit.

export const descriptor = {
  nested: {
    fetchline: {
      nested: {
        v1: {
          nested: {
            scenario: {
              nested: {
                ScenarioProgram: {
                  fields: {
                    format: { type: 'uint32', id: 1 },
                    name: { type: 'string', id: 2 },
                    parameters: { keyType: 'string', type: 'string', id: 3 },
                    files: { rule: 'repeated', type: 'string', id: 4 },
                    variables: { rule: 'repeated', type: 'Variable', id: 5 },
                    routines: { rule: 'repeated', type: 'Routine', id: 6 },
                    groups: { rule: 'repeated', type: 'ThreadGroup', id: 7 },
                    phases: { rule: 'repeated', type: 'string', id: 8 },
                    expectations: { rule: 'repeated', type: 'Expectation', id: 9 },
                    seed: { type: 'sint64', id: 10 },
                    explicitRegion: { type: 'bool', id: 11 },
                  },
                },
                Location: { fields: { file: { type: 'uint32', id: 1 }, line: { type: 'uint32', id: 2 } } },
                Variable: {
                  fields: {
                    name: { type: 'string', id: 1 },
                    location: { type: 'Location', id: 2 },
                    offset: { type: 'uint32', id: 3 },
                    count: { type: 'uint32', id: 4 },
                    stride: { type: 'uint32', id: 5 },
                    fields: { rule: 'repeated', type: 'Field', id: 6 },
                    initial: { rule: 'repeated', type: 'Initializer', id: 7 },
                  },
                },
                Field: {
                  fields: {
                    name: { type: 'string', id: 1 },
                    offset: { type: 'uint32', id: 2 },
                    bytes: { type: 'uint32', id: 3 },
                    signed: { type: 'bool', id: 4 },
                  },
                },
                Datum: {
                  oneofs: { _variable: { oneof: ['variable'] } },
                  fields: {
                    variable: { type: 'uint32', id: 1, options: { proto3_optional: true } },
                    value: { type: 'sint64', id: 2 },
                  },
                },
                Initializer: {
                  oneofs: { kind: { oneof: ['series', 'list', 'cycle'] } },
                  fields: {
                    field: { type: 'uint32', id: 1 },
                    series: { type: 'Series', id: 2 },
                    list: { type: 'DatumList', id: 3 },
                    cycle: { type: 'Cycle', id: 4 },
                  },
                },
                Series: { fields: { start: { type: 'Datum', id: 1 }, step: { type: 'sint64', id: 2 } } },
                DatumList: { fields: { values: { rule: 'repeated', type: 'Datum', id: 1 } } },
                Cycle: { fields: { random: { type: 'bool', id: 1 }, seed: { type: 'sint64', id: 2 } } },
                Routine: {
                  fields: {
                    name: { type: 'string', id: 1 },
                    location: { type: 'Location', id: 2 },
                    parameters: { type: 'uint32', id: 3 },
                    locals: { type: 'uint32', id: 4 },
                    body: { rule: 'repeated', type: 'Statement', id: 5 },
                  },
                },
                ThreadGroup: {
                  fields: {
                    name: { type: 'string', id: 1 },
                    location: { type: 'Location', id: 2 },
                    count: { type: 'uint32', id: 3 },
                    routine: { type: 'uint32', id: 4 },
                    cores: { rule: 'repeated', type: 'uint32', id: 5 },
                  },
                },
                Expression: {
                  oneofs: { kind: { oneof: ['constant', 'local', 'address', 'thread', 'binary'] } },
                  fields: {
                    constant: { type: 'sint64', id: 1 },
                    local: { type: 'uint32', id: 2 },
                    address: { type: 'uint32', id: 3 },
                    thread: { type: 'ThreadFact', id: 4 },
                    binary: { type: 'Binary', id: 5 },
                  },
                },
                ThreadFact: { values: { index: 0, count: 1, indexInGroup: 2 } },
                Binary: {
                  fields: {
                    operator: { type: 'Operator', id: 1 },
                    left: { type: 'Expression', id: 2 },
                    right: { type: 'Expression', id: 3 },
                  },
                },
                Operator: {
                  values: {
                    add: 0,
                    sub: 1,
                    mul: 2,
                    div: 3,
                    divu: 4,
                    rem: 5,
                    remu: 6,
                    and: 7,
                    or: 8,
                    xor: 9,
                    shl: 10,
                    shr: 11,
                    sar: 12,
                    eq: 13,
                    ne: 14,
                    lt: 15,
                    ltu: 16,
                    ge: 17,
                    geu: 18,
                  },
                },
                Statement: {
                  oneofs: {
                    kind: {
                      oneof: [
                        'assign',
                        'load',
                        'store',
                        'fence',
                        'atomic',
                        'compareAndSwap',
                        'loadReserved',
                        'storeConditional',
                        'branch',
                        'loop',
                        'jump',
                        'call',
                        'return',
                        'delay',
                        'random',
                        'futexWait',
                        'futexWake',
                        'yield',
                        'mark',
                        'phase',
                        'region',
                        'assert',
                      ],
                    },
                  },
                  fields: {
                    location: { type: 'Location', id: 1 },
                    assign: { type: 'Assign', id: 2 },
                    load: { type: 'Load', id: 3 },
                    store: { type: 'Store', id: 4 },
                    fence: { type: 'Fence', id: 5 },
                    atomic: { type: 'Atomic', id: 6 },
                    compareAndSwap: { type: 'CompareAndSwap', id: 7 },
                    loadReserved: { type: 'Load', id: 8 },
                    storeConditional: { type: 'StoreConditional', id: 9 },
                    branch: { type: 'Branch', id: 10 },
                    loop: { type: 'Loop', id: 11 },
                    jump: { type: 'Jump', id: 12 },
                    call: { type: 'Call', id: 13 },
                    return: { type: 'Expression', id: 14 },
                    delay: { type: 'Expression', id: 15 },
                    random: { type: 'uint32', id: 16 },
                    futexWait: { type: 'Futex', id: 17 },
                    futexWake: { type: 'Futex', id: 18 },
                    yield: { type: 'Nothing', id: 19 },
                    mark: { type: 'Mark', id: 20 },
                    phase: { type: 'uint32', id: 21 },
                    region: { type: 'RegionEdge', id: 22 },
                    assert: { type: 'Assertion', id: 23 },
                  },
                },
                Nothing: { fields: {} },
                Assign: {
                  fields: { target: { type: 'uint32', id: 1 }, value: { type: 'Expression', id: 2 } },
                },
                Order: { values: { relaxed: 0, acquire: 1, release: 2, acquireRelease: 3 } },
                Access: {
                  fields: {
                    address: { type: 'Expression', id: 1 },
                    bytes: { type: 'uint32', id: 2 },
                    signed: { type: 'bool', id: 3 },
                    order: { type: 'Order', id: 4 },
                  },
                },
                Load: { fields: { target: { type: 'uint32', id: 1 }, access: { type: 'Access', id: 2 } } },
                Store: {
                  fields: { access: { type: 'Access', id: 1 }, value: { type: 'Expression', id: 2 } },
                },
                Accesses: { values: { rw: 0, r: 1, w: 2 } },
                Fence: {
                  fields: { before: { type: 'Accesses', id: 1 }, after: { type: 'Accesses', id: 2 } },
                },
                AtomicOperator: {
                  values: {
                    amoswap: 0,
                    amoadd: 1,
                    amoand: 2,
                    amoor: 3,
                    amoxor: 4,
                    amomin: 5,
                    amomax: 6,
                    amominu: 7,
                    amomaxu: 8,
                  },
                },
                Atomic: {
                  fields: {
                    target: { type: 'uint32', id: 1 },
                    access: { type: 'Access', id: 2 },
                    operator: { type: 'AtomicOperator', id: 3 },
                    value: { type: 'Expression', id: 4 },
                  },
                },
                CompareAndSwap: {
                  fields: {
                    target: { type: 'uint32', id: 1 },
                    access: { type: 'Access', id: 2 },
                    expected: { type: 'Expression', id: 3 },
                    value: { type: 'Expression', id: 4 },
                  },
                },
                StoreConditional: {
                  fields: {
                    target: { type: 'uint32', id: 1 },
                    access: { type: 'Access', id: 2 },
                    value: { type: 'Expression', id: 3 },
                  },
                },
                Branch: {
                  fields: {
                    condition: { type: 'Expression', id: 1 },
                    whenTrue: { rule: 'repeated', type: 'Statement', id: 2 },
                    whenFalse: { rule: 'repeated', type: 'Statement', id: 3 },
                  },
                },
                Loop: {
                  fields: {
                    body: { rule: 'repeated', type: 'Statement', id: 1 },
                    step: { rule: 'repeated', type: 'Statement', id: 2 },
                  },
                },
                Jump: { values: { break: 0, continue: 1 } },
                Call: {
                  fields: {
                    target: { type: 'uint32', id: 1 },
                    routine: { type: 'uint32', id: 2 },
                    arguments: { rule: 'repeated', type: 'Expression', id: 3 },
                  },
                },
                Futex: {
                  fields: { address: { type: 'Expression', id: 1 }, value: { type: 'Expression', id: 2 } },
                },
                Mark: { fields: { kind: { type: 'uint32', id: 1 }, object: { type: 'Expression', id: 2 } } },
                RegionEdge: { values: { begin: 0, end: 1 } },
                Assertion: {
                  fields: { condition: { type: 'Expression', id: 1 }, text: { type: 'string', id: 2 } },
                },
                Expectation: {
                  oneofs: { kind: { oneof: ['memory', 'statistic'] } },
                  fields: {
                    location: { type: 'Location', id: 1 },
                    memory: { type: 'MemoryExpectation', id: 2 },
                    statistic: { type: 'StatisticExpectation', id: 3 },
                  },
                },
                MemoryExpectation: {
                  oneofs: { _min: { oneof: ['min'] }, _max: { oneof: ['max'] } },
                  fields: {
                    variable: { type: 'uint32', id: 1 },
                    field: { type: 'uint32', id: 2 },
                    first: { type: 'uint32', id: 3 },
                    count: { type: 'uint32', id: 4 },
                    sum: { type: 'bool', id: 5 },
                    min: { type: 'sint64', id: 6, options: { proto3_optional: true } },
                    max: { type: 'sint64', id: 7, options: { proto3_optional: true } },
                  },
                },
                StatisticExpectation: {
                  oneofs: {
                    _min: { oneof: ['min'] },
                    _max: { oneof: ['max'] },
                    _relativeTo: { oneof: ['relativeTo'] },
                  },
                  fields: {
                    name: { type: 'string', id: 1 },
                    min: { type: 'double', id: 2, options: { proto3_optional: true } },
                    max: { type: 'double', id: 3, options: { proto3_optional: true } },
                    relativeTo: { type: 'string', id: 4, options: { proto3_optional: true } },
                  },
                },
              },
            },
          },
        },
      },
    },
  },
};
