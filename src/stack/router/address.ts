/** A router is named by this word, or by the admin address of the user's own Caddy. */
export const MANAGED = "managed";

/** It goes into labels, so it may hold no password. */
export const ADMIN_ADDRESS = /^(https?:\/\/([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?\/?|unix:\/\/\/\S+)$/i;

export function routerOf(adminAddress: string | undefined): string {
  return adminAddress?.replace(/\/$/, "") ?? MANAGED;
}
