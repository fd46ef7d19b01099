/** Whether a relative path stays inside its folder, and out of `.git`, on every platform. */
export function isSafePath(path: string): boolean {
  if (path.length > 1024 || /[\\:\p{Cc}\p{Cf}]/u.test(path)) return false;
  const steps = path.split("/");
  // Windows drops trailing dots and spaces, and knows .git as git~1 too.
  return steps.length <= 32 && steps.every((step) => !/^(\.git|git~\d+)?[. ]*$/i.test(step));
}
