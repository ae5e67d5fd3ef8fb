/** JSON text that stands for its value, wherever a value is taken: an input, a variable, a sample, a schema. */
export class JsonText {
  constructor(readonly text: string) {}
}
