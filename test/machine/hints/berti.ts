export default [[/\.berti\.pcEntries/, { value: 1 }]];
