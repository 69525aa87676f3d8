using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.Reports.Html;
using GridResilience.Security;
using GridResilience.Studies;
using static GridResilience.Reports.DampingWords;

namespace GridResilience.Reports;

/// <summary>Broken rules, margins and growing modes, each in a sentence that says what would happen, and when.</summary>
internal static class FindingWords
{
    /// <summary>
    /// Describes a finding, such as "If branch 12 trips, the 0.89 Hz oscillation would grow under K1 (…)", with no full stop.
    /// </summary>
    public static string Describe(PlacedFinding placed, DampingResult result)
    {
        var (where, (trial, outcome, breach, cause)) = placed;
        var sentence = (trial.Rule, breach) switch
        {
            (Rule.Faults, _) =>
                $"after a fault on {Place(where, result)}, under {NameOf(trial.Control, result)}: {Clause(cause!)}",
            (Rule.Sampling, _) => $"{Condition(where, result)}, the local entries of {Loop(trial, result)} would oscillate at "
                + Invariant($"{breach!.Hz:0} Hz when they are sampled once in each cycle ({Figures(breach)})"),
            (_, null) => $"{Condition(where, result)}, the modes under {Loop(trial, result)} are undecided: {Clause(cause!)}",
            _ when outcome == Outcome.Undecided =>
                $"{Condition(where, result)}, {Subject(breach.Hz)} under {Loop(trial, result)} "
                + $"is undecided ({Figures(breach)}): {Clause(cause!)}",
            (Rule.BetterThanFallback, _) => $"{Condition(where, result)}, {Subject(breach.Hz)} would {Effect(breach)} under "
                + $"{NameOf(trial.Control, result)}, which does worse than its own fallback, the local gain "
                + $"({Figures(breach)})",
            _ => $"{Condition(where, result)}, {Subject(breach.Hz)} would {Effect(breach)} under {Loop(trial, result)} "
                + $"({Figures(breach)})",
        };
        return Words.Capital(sentence);
    }

    /// <summary>The gain margin and then the delay margin: each one's size, what was asked, and what ends it.</summary>
    public static IEnumerable<string> Margins(DampingResult result)
    {
        var (margins, asked) = (result.Margins, Requirements.Of(result.Design));
        string Ending(PlacedFinding limit)
        {
            if (limit.Finding is not { Outcome: Outcome.Fail, Breach: { } breach }) return " Past that it is undecided.";
            var growsAnyway = breach.IsGrowth ? breach.Limit > NoHarm.GrowthAllowance : breach.Limit < -NoHarm.Allowance;
            var when = limit.Finding.Trial.Rule == Rule.GainMargin ? margins.Gain < 1 ? "Short of the full gain" : null
                : margins.DelaySeconds == 0 ? "Already at this latency" : null;
            return $" {when ?? "Past that"}, {Subject(breach.Hz)} "
                + $"grows{(growsAnyway ? " faster than with no control" : "")} "
                + $"under {NameOf(limit.Finding.Trial.Control, result)} {Condition(limit.Where, result)}.";
        }
        string Sentence(string name, string size, string? required, PlacedFinding? limit) =>
            $"The {name} margin is {(limit?.Finding.Outcome == Outcome.Fail ? "" : "at least ")}{size}; "
            + $"{required ?? "none"} is required.{(limit is null ? "" : Ending(limit))}";
        if (margins.Gain is { } gain)
        {
            yield return Sentence("gain", DampingMargins.GainText(gain),
                asked.GainMargin > 1 ? Invariant($"{asked.GainMargin}") : null, margins.GainLimit)
                + (margins.Sampled is var (sampled, where) && sampled < gain
                    ? " Sampled once in each cycle, the local entries have a gain margin of "
                        + $"{DampingMargins.GainText(sampled)} {Condition(where, result)}."
                    : "");
        }
        if (margins.DelaySeconds is { } delay)
        {
            yield return Sentence("delay", DampingMargins.DelayText(delay),
                asked.DelayMarginSeconds > 0 ? Invariant($"{asked.DelayMarginSeconds} s") : null, margins.DelayLimit);
        }
    }

    /// <summary>Says what grows and how fast, such as "an oscillation of 0.52 Hz grows at 0.12 1/s".</summary>
    public static string Growth(GrowingMode mode) => mode.Hz switch
    {
        null => "a resonance with the switching",
        0 => "a real mode",
        var hz => Invariant($"an oscillation of {Hz(hz.Value)}"),
    } + Invariant($" grows at {mode.Growth:G3} 1/s");

    /// <summary>Names the devices that take most part in a mode, such as "EXDC2 at bus 3, GENROU at bus 3:2".</summary>
    public static string Devices(GrowingMode mode) => Some([.. mode.Devices.Select(device =>
        Invariant($"{device.Model} at bus {device.Bus}{(device.Id == "1" ? "" : ":" + device.Id)}"))]);

    /// <summary>
    /// Says when a finding holds, such as "if branch 3 (bus 6 to 7) trips in scenario peak", or "on the intact grid".
    /// </summary>
    public static string Condition(Judgement where, DampingResult result)
    {
        var grid = result.GridOf(where);
        string Event(Element element) => element.Kind switch
        {
            ElementKind.Link => Invariant($"the link from bus {element.OtherBus} to {element.Number} is ")
                + (where.Loss.IsInverted ? "inverted" : "lost"),
            ElementKind.Station => Invariant($"the links of bus {element.Number} are lost"),
            ElementKind.Actuator => Invariant($"the actuator at bus {element.Number} is lost"),
            ElementKind.AllLinks => "all links are lost",
            _ => new Contingency(element).Describe(grid) + " trips",
        };
        return (where.Loss.Elements.IsEmpty ? "on the intact grid"
            : "if " + string.Join(" and ", where.Loss.Elements.Select(Event)))
            + InScenario(where, result);
    }

    public static string NameOf(Control control) => control switch
    {
        Control.Switched => "the schedule",
        Control.Local => "the local gain",
        Control.Static => "the static gain",
        Control.StaticAll => "the static gain on all the links",
        _ => control.ToString(),
    };

    /// <summary>K1, K2 and the schedule of a design that delivers one gain are all that gain.</summary>
    private static string NameOf(Control control, DampingResult result) =>
        NameOf(control is Control.K1 or Control.K2 or Control.Switched && DampingComparison.IsHeldByChoice(result.Design)
            ? DampingComparison.Delivered(result.Design) : control);

    private static string Loop(Trial trial, DampingResult result) => NameOf(trial.Control, result)
        + (trial.Holder is { } holder ? Invariant($" while the actuator at bus {holder.Bus} holds {NameOf(holder.Gain)}") : "")
        + (trial.GainFactor == 1 ? "" : Invariant($" at {trial.GainFactor} times its value"))
        + (trial.LatencySeconds == result.Design.Controller.LatencySeconds ? ""
            : trial.LatencySeconds == 0 ? " with no latency" : Invariant($" with a latency of {trial.LatencySeconds} s"));

    private static string Subject(double? hz) => hz switch
    {
        null => "a resonance with the switching",
        0 => "a real mode",
        _ => $"the {Hz(hz.Value)} oscillation",
    };

    private static string Hz(double hz) => hz < Band.LowestHz ? Invariant($"{hz:G2} Hz") : Invariant($"{hz:F2} Hz");

    private static string Effect(Breach breach) => breach.IsGrowth || breach.Value < 0 ? "grow" : "be too weakly damped";

    /// <summary>Writes a figure and its limit, with as many digits as it takes to tell them apart.</summary>
    private static string Figures(Breach breach)
    {
        if (breach.IsGrowth)
        {
            return Invariant($"rate {breach.Value:G4} 1/s; ") + (breach.Limit <= NoHarm.GrowthAllowance ? "nothing may grow"
                : Invariant($"at most {breach.Limit:G4} 1/s is allowed"));
        }
        var digits = Enumerable.Range(2, 4)
            .FirstOrDefault(count => Percent(breach.Value, count) != Percent(breach.Limit, count), 5);
        return $"damping {Percent(breach.Value, digits)}; "
            + (Math.Abs(breach.Limit + NoHarm.Allowance) < 1e-12 ? "nothing may grow"
            : $"{Percent(breach.Limit, digits)} is required");
    }

    /// <summary>Turns a sentence into a clause of another.</summary>
    public static string Clause(string sentence) => char.ToLowerInvariant(sentence[0]) + sentence[1..].TrimEnd('.');
}
