using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.Reports.Html;
using GridResilience.Studies;
using static GridResilience.Reports.DampingWords;

namespace GridResilience.Reports;

/// <summary>A simpler gain that is at least as good as what was delivered, and the options that deliver it.</summary>
/// <param name="Control">The kind of control.</param>
/// <param name="MaxLinks">The links that it needs on at a time, if that is more than the design was allowed.</param>
/// <param name="Worst">Its damping.</param>
internal sealed record Alternative(DampingControl Control, int? MaxLinks, double Worst)
{
    public string Gain => $"the {DampingDesignJson.Deliveries.Of(Control)} gain of {Percent(Worst)}";

    public string Sentence => $"To have {Gain} verified and delivered, design with `Control={Control}`"
        + (MaxLinks is { } links ? Invariant($" and `MaxLinks={links}`.") : ".");
}

/// <summary>What a design gives beside the simpler controls, in words.</summary>
internal static class DampingComparison
{
    /// <summary>A control is better than a simpler one only by this much.</summary>
    public const double Worthwhile = LinkSearch.LinkWorth / 100;

    public static string Of(DampingResult result) =>
        result.Rivals is [_, ..] ? AmongRivals(result) : IsHeldByChoice(result.Design) ? OfHeldGain(result) : OfSchedule(result);

    /// <summary>
    /// Gives the better alternative. It is null unless a new design's best control is a single gain that it does not deliver.
    /// </summary>
    public static Alternative? AlternativeTo(DampingResult result)
    {
        var (design, best) = (result.Design, result.Best);
        var gain = design.Scheme.EntriesOf(best);
        if (!result.IsNew || design.Options.Control == DampingControl.Best || best is Control.Open or Control.Switched
            || (!design.Switches && gain.SequenceEqual(design.K1))) return null;
        var links = gain.Count(entry => entry.IsLink);
        // A gain that was asked for and is not delivered has failed a rule that only the verdict on a delivered one has.
        var control = links == 0 ? DampingControl.Local : DampingControl.Static;
        return control == design.Options.Control ? null
            : new(control, links > (design.Options.MaxLinks ?? design.Actuators.Length) ? links : null, result[best].Worst);
    }

    /// <summary>
    /// Whether a design has one gain because that was asked for or was best, and not because no schedule passed.
    /// </summary>
    public static bool IsHeldByChoice(DampingDesign design) =>
        design.Options.Control != DampingControl.Switched && !design.Switches;

    /// <summary>The control whose gain a design delivers.</summary>
    public static Control Delivered(DampingDesign design) =>
        !IsHeldByChoice(design) ? Control.Switched : design.Links.Length > 0 ? Control.Static : Control.Local;

    private static string AmongRivals(DampingResult result) =>
        $"{Words.Capital(FindingWords.NameOf(Delivered(result.Design)))} is delivered, "
        + "as the simplest that is about as good as any: "
        + string.Join("; ", result.Rivals.Select(rival => $"{FindingWords.NameOf(rival.Control)} gives {Percent(rival.Worst)}"
            + (rival.IsSecure ? "" : " and is not secure"))) + ".";

    private static string OfHeldGain(DampingResult result) => Delivered(result.Design) == Control.Static
        ? Invariant($"The static gain is delivered, with {Words.Count(result.Design.Links.Length, "link")}: ")
            + $"the local gain gives {Percent(result.Local.Worst)}."
        : "The local gain is delivered, with no link" + (result.Static.Worst > result.Switched.Worst + Worthwhile
            ? $": a static gain with links gives {Percent(result.Static.Worst)}." : ".");

    /// <summary>The schedule is called best only if it beats a static gain that has the same links installed.</summary>
    private static string OfSchedule(DampingResult result)
    {
        var (design, schedule) = (result.Design, result.Switched.Worst);
        var links = Words.Count(design.Links.Length, "link");
        var merit = design.Links.Length < 2 || design.K1.All(entry => !entry.IsLink) || design.K2.All(entry => !entry.IsLink) ? ""
            : " The schedule's merits are that some links are idle at any time, and that K1 or K2 can run alone.";
        var unsound = new[] { Control.StaticAll, Control.Static, Control.Local }
            .Where(control => result[control].Worst > schedule - Worthwhile).Cast<Control?>().FirstOrDefault();
        string Lead(DampingFigure other) => Invariant($"{100 * (schedule - other.Worst):F2} points");
        return result.Best switch
        {
            Control.Switched when unsound is { } rival && result.FindingsOf(rival).Any() =>
                $"{Words.Capital(FindingWords.NameOf(rival))} gives {Percent(result[rival].Worst)}, but breaks a rule "
                + "that the schedule keeps.",
            Control.Switched when unsound is { } rival =>
                $"The schedule just meets the target, which {FindingWords.NameOf(rival)} just misses at "
                + $"{Percent(result[rival].Worst)}.",
            Control.Switched when design.StaticAll.IsEmpty =>
                $"The schedule gives {Lead(result.Local)} over the local gain. The design was stored without a static gain on "
                + $"the same {links}, so design again to compare with one.",
            Control.Switched =>
                $"The schedule is best: {Lead(result.Local)} over the local gain, and {Lead(result.StaticAll)} over a "
                + $"static gain on the same {links}.",
            Control.StaticAll => "Switching adds no damping here: "
                + (design.StaticAll.IsEmpty ? "the average of K1 and K2" : $"a static gain on the same {links}")
                + $" gives {Percent(result.StaticAll.Worst)}, and the schedule {Percent(schedule)}.{merit}",
            Control.Static when !design.Switches && design.K1.SequenceEqual(design.Static) =>
                "Switching buys nothing here, so K1 and K2 are both the static gain.",
            Control.Static => $"Switching buys nothing here: one static gain gives {Percent(result.Static.Worst)}, the "
                + $"schedule {Percent(schedule)}.",
            Control.Local => "Links and switching buy nothing here: the local gain does as well" + (design.Switches ? "."
                : design.K1.SequenceEqual(design.Local) ? ", so K1 and K2 are both that gain." : "."),
            _ => "Control buys nothing here: these actuators cannot reach the weakest mode.",
        };
    }
}
