// `npm run docs`: writes the parts of the manual that come from the program.
import { readFileSync, writeFileSync } from "node:fs";
import { drawPicture, PICTURE } from "./picture.js";
import { REFERENCE, withReference } from "./reference.js";

writeFileSync(REFERENCE, withReference(readFileSync(REFERENCE, "utf8")));
writeFileSync(PICTURE, await drawPicture());
