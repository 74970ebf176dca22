/** `T` while it is still arriving: any member may be missing, and any string cut short. */
export type DeepPartial<T> = T extends string ? string
  : T extends readonly (infer Item)[] ? DeepPartial<Item>[]
  : T extends object ? { [Key in keyof T]?: DeepPartial<T[Key]> }
  : T;
