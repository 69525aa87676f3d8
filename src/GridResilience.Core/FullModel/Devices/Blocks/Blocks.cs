namespace GridResilience.FullModel.Devices;

/// <summary>The blocks of IEEE 421.5. Times are in seconds, and a block whose denominator has a time of 0 has no state.</summary>
internal static class Blocks
{
    private const double FrequencyFilterCycles = 2;

    extension(Diagram d)
    {
        /// <summary>1/(1 + sT).</summary>
        public Signal Lag(Signal input, double t, double guess = 1)
        {
            if (IsInstant(t) || input.IsConstant) return input;
            var x = d.State(guess);
            d.Integrate(x, (input - x) / t);
            return x;
        }

        /// <summary>K/(1 + sT), with a non-windup limit on its output.</summary>
        public Signal NonWindupLag(Signal input, double k, double t, Signal low, Signal high)
        {
            if (IsInstant(t)) return d.Limit(k * input, low, high);
            var x = d.State();
            d.Integrate(x, (k * input - x) / t, low, high);
            return x;
        }

        /// <summary>(1 + s·lead)/(1 + s·lag). With a lag of 0 the whole block is bypassed, as in PSS/E.</summary>
        public Signal LeadLag(Signal input, double lead, double lag) =>
            IsInstant(lag) || lead == lag ? input : lead / lag * input + (1 - lead / lag) * d.Lag(input, lag);

        /// <summary>(1 + s·lead)/(1 + s·lag), with a non-windup limit: its state follows the limited output.</summary>
        public Signal NonWindupLeadLag(Signal input, double lead, double lag, Signal low, Signal high)
        {
            if (IsInstant(lag) || lead == lag) return d.Limit(input, low, high);
            if (IsInstant(lead)) return d.NonWindupLag(input, 1, lag, low, high);
            var x = d.State();
            var output = d.Limit(lead / lag * input + (1 - lead / lag) * x, low, high);
            d.Integrate(x, (output - x) / lead);
            return output;
        }

        /// <summary>Kp + Ki/s. As in PSS/E, the integral and the output are each held within the limit.</summary>
        public Signal NonWindupPi(Signal input, double kp, double ki, Signal low, Signal high) =>
            d.Limit(kp * input + (ki == 0 ? 0 : d.NonWindupIntegrator(ki * input, low, high)), low, high);

        /// <summary>(1 + s·b₁ + s²·b₂)/(1 + s·a₁ + s²·a₂). With a denominator of 1 the whole block is bypassed.</summary>
        public Signal SecondOrder(Signal input, double b1, double b2, double a1, double a2)
        {
            if (a2 == 0)
            {
                Diagram.Require(b2 == 0 || a1 == 0,
                    "a filter's numerator is of higher order than its denominator. Check its values.");
                return d.LeadLag(input, b1, a1);
            }
            if (input.IsConstant || (a1 == b1 && a2 == b2)) return input;
            Signal x = d.State(), rate = d.State(0);
            var acceleration = (input - x - a1 * rate) / a2;
            d.Integrate(x, rate);
            d.Integrate(rate, acceleration);
            return x + b1 * rate + b2 * acceleration;
        }

        /// <summary>sT/(1 + sT). A time of 0 bypasses it.</summary>
        public Signal Washout(Signal input, double t) => IsInstant(t) ? input : input - d.Lag(input, t);

        /// <summary>sK/(1 + sT).</summary>
        public Signal Rate(Signal input, double k, double t)
        {
            if (k == 0) return 0;
            Diagram.Require(!IsInstant(t), "a rate feedback has a gain and no time constant. Give it a positive one.");
            return k / t * d.Washout(input, t);
        }

        /// <summary>1/s, with a non-windup limit.</summary>
        public Signal NonWindupIntegrator(Signal rate, Signal low, Signal high)
        {
            var x = d.State();
            d.Integrate(x, rate, low, high);
            return x;
        }

        /// <summary>
        /// s/(1 + sT) of a voltage's angle, in rad/s. The state follows the angle round any number of turns.
        /// </summary>
        public Signal AngleRate(Phasor voltage, double t)
        {
            var angle = d.AngleState();
            var rate = (voltage * Phasor.Turn(-angle)).Angle() / t;
            d.Integrate(angle, rate);
            return rate;
        }

        /// <summary>A voltage's deviation from nominal frequency, in per unit. It is filtered over two cycles.</summary>
        public Signal FrequencyDeviation(Phasor voltage, double nominalHz) =>
            d.AngleRate(voltage, FrequencyFilterCycles / nominalHz) / (2 * Math.PI * nominalHz);

        /// <summary>e^{−sT} as its Padé approximant of second order, whose phase is within 1% up to ωT = 1.7.</summary>
        public Signal Delay(Signal input, double t) =>
            IsInstant(t) ? input : d.SecondOrder(input, -t / 2, t * t / 12, t / 2, t * t / 12);
    }

    /// <summary>Whether a time constant is 0. A negative one is refused.</summary>
    public static bool IsInstant(double seconds)
    {
        Diagram.Require(seconds >= 0, Invariant($"a time constant is {seconds}. Give 0 or more seconds."));
        return seconds == 0;
    }
}
