/** For a call whose tab or frame may be gone by the time that it arrives. */
export const ignore = (): void => {};
