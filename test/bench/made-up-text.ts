const VOCABULARY = 50_000;
const syllables = [..."bdfgklmnprtvz"].flatMap((consonant) => [..."aiou"].map((vowel) => consonant + vowel));

/** Numbers from 0 up to 1, the same for a seed. */
export function randomFrom(seed) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/** The word of a rank: the commoner, the shorter. */
export function wordAt(rank) {
  const rest = Math.floor(rank / syllables.length);
  return (rest > 0 ? wordAt(rest) : "") + syllables[rank % syllables.length];
}
const words = Array.from({ length: VOCABULARY }, (_, rank) => wordAt(rank));

/** Words in Zipf's distribution: the chance of each is about one over its rank. */
export function madeUpText(random, characters) {
  let text = "";
  while (text.length < characters) text += `${words[Math.floor(VOCABULARY ** random())]} `;
  return text.trim();
}
