import { REGISTERS } from "../codes.ts";

export function getRegister(index: i32): i32 {
  return load<i32>(REGISTERS + (index << 2));
}

export function setRegister(index: i32, value: i32): void {
  store<i32>(REGISTERS + (index << 2), value);
}
