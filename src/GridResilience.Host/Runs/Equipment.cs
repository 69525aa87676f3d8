using GridResilience.Design;
using GridResilience.FullModel;
using GridResilience.Studies;
using GridResilience.Switching;

namespace GridResilience.Host.Runs;

/// <summary>Holds a stored design to the equipment that today's settings describe.</summary>
internal static class Equipment
{
    /// <summary>A gain at its limit may pass it by the rounding of its written entries.</summary>
    private const double Rounding = 1 + 1e-4;

    /// <exception cref="InputException">The design needs more than the options give.</exception>
    public static void Require(DampingDesign design, DampingOptions options) => Refuse(Excesses(design, options));

    /// <exception cref="InputException">The design needs more than the limits allow.</exception>
    public static void Require(SwitchingDesign design, GainLimits? limits) =>
        Refuse(limits is null ? [] : Excesses(design, limits));

    private static void Refuse(IEnumerable<FormattableString> excesses)
    {
        if (excesses.FirstOrDefault() is { } excess) throw new InputException(Invariant(excess));
    }

    private static IEnumerable<FormattableString> Excesses(DampingDesign design, DampingOptions options)
    {
        foreach (var (bus, ratingMw) in design.Actuators)
        {
            if (options.Actuators?.Any(one => one.Bus == bus && one.RatingMw >= ratingMw) == false)
                yield return $"It uses {ratingMw} MW at bus {bus}, which `Actuators` does not give.";
            if (options.Actuators is null && ratingMw > options.RatingMw)
                yield return $"It uses {ratingMw} MW at bus {bus}, and `RatingMw` is {options.RatingMw}.";
        }
        if (options.Actuators is null && design.Actuators.Length > options.MaxActuators)
            yield return $"It uses {design.Actuators.Length} actuators, and `MaxActuators` is {options.MaxActuators}.";
        foreach (var (actuator, sensor) in design.Links.Where(link => options.Links?.Contains(link) == false))
            yield return $"It uses a link from bus {sensor} to bus {actuator}, which `Links` does not list.";
        if (!options.LeadLag && design.Scheme.CornerSeconds > 0) yield return $"It has lead-lag gains, and `LeadLag` is not set.";
        // The best control may be one gain on all the links that a schedule would have installed.
        var mostLinks = options.MaxLinks ?? (options.Actuators?.Count ?? design.Actuators.Length)
            * (options.Control == DampingControl.Best && !design.Switches ? 2 : 1);
        foreach (var (name, gain) in new[] { ("K1", design.K1), ("K2", design.K2), ("local gain", design.Local) })
        {
            if (gain.Count(entry => entry.IsLink) is var links && links > mostLinks)
                yield return $"The number of links in its {name} is {links}, and `MaxLinks` allows {mostLinks}.";
            foreach (var actuator in design.Actuators)
            {
                var askedMw =
                    options.FullScaleHz * gain.Where(one => one.Actuator == actuator.Bus).Sum(one => one.PeakMwPerHz);
                var ratingMw = options.Actuators?.FirstOrDefault(one => one.Bus == actuator.Bus)?.RatingMw ?? options.RatingMw;
                if (askedMw > Rounding * ratingMw)
                    yield return $"At `FullScaleHz` its {name} asks bus {actuator.Bus} for {askedMw:G6} MW, of {ratingMw} MW.";
            }
        }
    }

    private static IEnumerable<FormattableString> Excesses(SwitchingDesign design, GainLimits limits)
    {
        var buses = design.K1.Buses;
        var links = Gain.LinksOf(design.K1.Matrix, design.K2.Matrix).ConvertAll(link => (buses[link.First], buses[link.Second]));
        if (links.Count > limits.MaxLinks)
            yield return $"The number of its links is {links.Count}, and `MaxLinks` allows {limits.MaxLinks}.";
        var allowed = limits.Links?.Select(link => (Math.Min(link.FromBus, link.ToBus), Math.Max(link.FromBus, link.ToBus)))
            .ToHashSet();
        foreach (var (from, to) in links.Where(link => allowed?.Contains(link) == false))
            yield return $"It uses a link between buses {from} and {to}, which `Links` does not list.";
        foreach (var bus in buses.Where(bus => limits.Controlled?.Contains(bus) == false))
        {
            if (buses.Any(other => design.K1.Between(bus, other) != 0 || design.K2.Between(bus, other) != 0))
                yield return $"It acts at bus {bus}, which `Controlled` does not list.";
        }
        if (limits.MaxGain is { } most && Math.Max(design.K1.Peak, design.K2.Peak) is var peak && peak > Rounding * most)
            yield return $"Its gain reaches {peak:G6} pu/rad, and `MaxGain` is {most}.";
    }
}
