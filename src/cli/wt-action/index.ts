import { main } from "../main.js";
import { wtAction } from "./table.js";

await main(wtAction);
