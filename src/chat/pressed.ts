// What a button means, on any platform. Each has a name and a value, which its adapter only carries.
import { asStop, CHOICES, type Click, type Intake } from "./events.js";

export interface Pressed extends Omit<Click, "approvalId" | "choice"> {
  button: string;
  value: string;
}

export const STOP = { button: "stop", label: "Stop" };

export const thumbsFor = (answerId: number): { button: string; up: string; down: string } => ({
  button: "feedback",
  up: `up-${answerId}`,
  down: `down-${answerId}`,
});

/** Stores what a press stands for. `add_reason` is not here, since only an adapter can open a form. */
export async function takePress(intake: Intake, { button, value, ...interaction }: Pressed): Promise<void> {
  const choice = CHOICES.find((each) => each === button);
  const [, thumb, answerId] = /^(up|down)-(\d{1,9})$/.exec(value) ?? [];
  if (choice) await intake.click({ ...interaction, approvalId: value, choice });
  else if (button === STOP.button) await intake.message(asStop(interaction));
  else if (thumb)
    await intake.command({
      ...interaction,
      request: { kind: "feedback", answerId: Number(answerId), good: thumb === "up" },
    });
}
