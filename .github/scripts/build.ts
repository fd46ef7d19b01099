import { BINARY, compile } from "./compile";

compile(BINARY);
