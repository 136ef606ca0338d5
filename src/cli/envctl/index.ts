import { main } from "../main.js";
import { envctl } from "./table.js";

await main(envctl);
