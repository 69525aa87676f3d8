using GridResilience.FullModel.Modes;

namespace GridResilience.FullModel.Damping;

/// <summary>A mode under the target, and what an actuator at each bus could add to its damping ratio, to first order.</summary>
/// <param name="Shortfall">What it lacks.</param>
/// <param name="Local">With that bus's own frequency.</param>
/// <param name="Linked">With the best sensor, for half of the time.</param>
internal sealed record WeakMode(double Shortfall, float[] Local, float[] Linked)
{
    public static WeakMode[] Of(FoundModes found, DampingOptions options, int[] buses)
    {
        var (model, limit) = (found.Model, options.RatingMw / options.FullScaleHz);
        return [.. found.Modes.Where(mode => options.Band.Holds(mode.Value) && mode.Damping < options.Target).Select(mode =>
        {
            var scale = limit * options.Controller.Filters(mode.Value) / mode.Value.Magnitude;
            var best = model.Equations.Devices.Max(unit => mode.Observability(model, unit.Bus).Magnitude);
            return new WeakMode(options.Target - mode.Damping,
                Array.ConvertAll(buses, bus =>
                    (float)Math.Abs((scale * mode.Controllability(model, bus) * mode.Observability(model, bus)).Real)),
                Array.ConvertAll(buses, bus => (float)(0.5 * best * (scale * mode.Controllability(model, bus)).Magnitude)));
        })];
    }
}

/// <summary>Narrows all buses down to the few that are worth trying as actuators.</summary>
internal static class SitePool
{
    /// <summary>As a damping ratio, what all the modes together may still lack when they count as covered.</summary>
    private const double Covered = 1e-4;

    /// <summary>
    /// Takes the bus that covers most of what the weak modes lack, until all is covered. It then starts again with the buses that
    /// are left, by turns with and without links, so that each mode has several to choose from.
    /// </summary>
    public static int[] Choose(WeakMode[] modes, int busCount, int size)
    {
        var chosen = new List<int>();
        for (var pass = 0; pass < 2 * size && chosen.Count < Math.Min(size, busCount); pass++)
        {
            var lacking = Array.ConvertAll(modes, mode => mode.Shortfall);
            var helps = Array.ConvertAll(modes, mode => pass % 2 == 0 ? mode.Local : mode.Linked);
            double Cover(int bus) => lacking.Select((lack, k) => Math.Min(lack, helps[k][bus])).Sum();
            for (var first = chosen.Count; chosen.Count < Math.Min(Math.Min(size, busCount), first + size / 2)
                && lacking.Sum() > Covered;)
            {
                var bus = Enumerable.Range(0, busCount).Except(chosen).MaxBy(Cover);
                chosen.Add(bus);
                for (var k = 0; k < lacking.Length; k++) lacking[k] = Math.Max(0, lacking[k] - helps[k][bus]);
            }
        }
        return [.. chosen];
    }
}
