export function enhanceDailyWork(): void {}
