// Starts the two servers as a test suite would, with the label `KEY=VALUE` that is its argument, and leaves them up.
import { GenericContainer, Wait } from "testcontainers";
import { IMAGES } from "./inputs/app.js";

const labels = Object.fromEntries([process.argv[2].split("=")]);

await Promise.all([
  new GenericContainer(IMAGES.postgres)
    .withLabels(labels)
    .withEnvironment({ POSTGRES_PASSWORD: "bench" })
    .withExposedPorts(5432)
    .withWaitStrategy(Wait.forLogMessage("ready to accept connections", 2))
    .start(),
  new GenericContainer(IMAGES.redis).withLabels(labels).withExposedPorts(6379).start(),
]);
process.exit();
