export const counts = { passed: 0, failed: 0, skipped: 0 };

/** Runs one check and prints how it went. What `action` returns is printed beside its name. */
export async function check(name, action) {
  try {
    const remark = await action();
    console.log(`ok    ${name}${typeof remark === 'string' ? ` (${remark})` : ''}`);
    counts.passed++;
  } catch (error) {
    fail(name, error);
  }
}

export function fail(name, error) {
  console.log(`FAIL  ${name}\n${error.stack}`);
  counts.failed++;
}

export function skip(name, reason) {
  console.log(`skip  ${name}: ${reason}`);
  counts.skipped++;
}
