namespace GridResilience.FullModel.Devices;

/// <summary>Dead bands, regulators that can be frozen, and timers: what the controls of inverters are made of.</summary>
internal static class NonlinearBlocks
{
    /// <summary>
    /// A ramp between two equal voltages gets this width, because a step in the equations may have no solution.
    /// </summary>
    private const double LeastRampWidthPu = 0.01;

    /// <summary>
    /// The time in which logic acts, in seconds. It stands for an instant, and is well under a simulation's step.
    /// </summary>
    public const double InstantSeconds = 0.002;

    /// <summary>
    /// A corner is rounded over this width in per unit, so that an equilibrium on one has the mean of its two slopes.
    /// </summary>
    private const double CornerWidth = 1e-6;

    /// <summary>A timer's output changes over this part of its threshold, so that the equations have no jump.</summary>
    private const double TimerWidth = 0.02;

    /// <summary>Gives max(x, 0), with its corner rounded.</summary>
    public static Signal PositivePart(Signal x) => x * Signal.Switch(x, CornerWidth);

    /// <summary>0 up to one value, 1 from another on, and a straight line between them.</summary>
    public static Signal Ramp(Signal x, double from, double to, double leastWidth = LeastRampWidthPu) =>
        Signal.Switch(x - (from + to) / 2, Math.Max(to - from, leastWidth));

    extension(Diagram d)
    {
        /// <summary>
        /// What lies outside a band round 0. Files differ in the signs of its two edges, so only their sizes count.
        /// </summary>
        public Signal DeadBand(Signal x, double below, double above)
        {
            if (below == 0 && above == 0) return x;
            if (below != 0 && above != 0)
                d.Caveats.Add($"{d.Model} has a dead band, so the modes, which are of small swings, lack the control behind it");
            return PositivePart(x - Math.Abs(above)) - PositivePart(-x - Math.Abs(below));
        }

        /// <summary>Two limits in rising order, whichever way the record has them.</summary>
        public (double Low, double High) InOrder(double low, double high)
        {
            if (low > high) d.Caveats.Add($"{d.Model} has a lower limit above its upper one, and the two are exchanged");
            return (Math.Min(low, high), Math.Max(low, high));
        }

        /// <summary>A windup limit whose bounds may be in either order.</summary>
        public Signal Between(Signal x, double low, double high) =>
            d.InOrder(low, high) is var (least, most) && x.IsConstant ? Math.Clamp(x.Offset, least, most)
                : d.Limit(x, least, most);

        /// <summary>A limit on a rate. Only the bounds' sizes count, and one of 0 is none.</summary>
        public Signal RateLimit(Signal rate, double down, double up) =>
            d.Limit(rate, down == 0 ? -Diagram.Unbounded : -Math.Abs(down), up == 0 ? Diagram.Unbounded : Math.Abs(up));

        /// <summary>1/(1 + sT), which is frozen where <paramref name="runs"/> is 0.</summary>
        public Signal FreezingLag(Signal input, double t, Signal runs)
        {
            if (Blocks.IsInstant(t)) return input;
            var x = d.State(0);
            d.Integrate(x, runs * (input - x) / t);
            d.InitialiseByZeroing(x, input - x);
            return x;
        }

        /// <summary>
        /// 1/(1 + sT) with limits on its rate and on its value, which is frozen where <paramref name="runs"/> is 0.
        /// </summary>
        public Signal RampingLag(Signal input, double t, (double Down, double Up) rate, (double Low, double High) range,
            Signal runs)
        {
            var (x, (low, high)) = (d.State(), d.InOrder(range.Low, range.High));
            d.Integrate(x, runs * d.RateLimit((input - x) / AtLeastInstant(t), rate.Down, rate.Up), low, high);
            d.InitialiseByZeroing(x, input - x);
            return x;
        }

        /// <summary>
        /// Kp + Ki/s within limits, whose integral is frozen where <paramref name="runs"/> is 0. It rests where another signal is
        /// 0, which is usually its error before any dead band. With Ki = 0 the integral keeps its first value.
        /// </summary>
        public Signal Regulator(
            Signal error, Signal zeroAtEquilibrium, double kp, double ki, Signal low, Signal high, Signal runs)
        {
            if (ki == 0) return d.Limit(kp * error + d.SetpointThatZeroes(zeroAtEquilibrium, guess: 0), low, high);
            var integral = d.NonWindupIntegrator(ki * runs * error, low, high);
            d.InitialiseByZeroing(integral, zeroAtEquilibrium);
            return d.Limit(kp * error + integral, low, high);
        }

        /// <summary>
        /// 1 while a condition holds and for a time after it. Its state is 1 meanwhile, and then falls to 1/e in that time.
        /// </summary>
        public Signal Prolonged(Signal condition, double seconds)
        {
            if (Blocks.IsInstant(seconds) || condition.IsConstant) return condition;
            var x = d.State(0);
            d.Integrate(x, condition * (1 - x) / InstantSeconds - (1 - condition) * x / seconds);
            d.InitialiseByZeroing(x, x - condition);
            return Signal.Max(Signal.Switch(Math.E * x - 1, TimerWidth), condition);
        }

        /// <summary>
        /// 1 for good once a condition has held for a time. Its state rises toward 2 meanwhile, and passes 1 at that time.
        /// </summary>
        public Signal Expired(Signal condition, double seconds)
        {
            var x = d.State(0);
            var hasExpired = Signal.Switch(x - 1, TimerWidth);
            var counts = Signal.Max(condition, hasExpired);
            d.Integrate(x, counts * (2 - x) * Math.Log(2) / AtLeastInstant(seconds) - (1 - counts) * x / InstantSeconds);
            d.InitialiseByZeroing(x, x);
            return hasExpired;
        }

        /// <summary>A signal that keeps its last value where <paramref name="holds"/> is 1.</summary>
        public Signal Held(Signal input, Signal holds) =>
            holds is { IsConstant: true, Offset: 0 } ? input
                : Signal.Choose(holds, d.FreezingLag(input, InstantSeconds, 1 - holds), input);
    }

    /// <summary>Gives a time constant that is never 0, for a lag whose state has limits and so cannot be bypassed.</summary>
    public static double AtLeastInstant(double seconds) => Blocks.IsInstant(seconds) ? InstantSeconds : seconds;
}
