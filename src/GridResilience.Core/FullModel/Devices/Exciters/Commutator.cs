namespace GridResilience.FullModel.Devices;

/// <summary>A DC exciter, Te·Efd′ = VR − (Ke + S(Efd))·Efd, with PSS/E's rules for a Vrmax or a Ke of 0.</summary>
internal sealed record Commutator(double Vrmax, double Vrmin, double Ke, double Te, double E1, double Se1, double E2, double Se2)
{
    /// <summary>The regulator's ceiling. A Vrmax of 0 stands for the one that just holds the exciter at E2.</summary>
    public double High => Vrmax != 0 ? Vrmax : (Se2 + Math.Max(Ke, 0)) * E2;

    public double Low => Vrmax != 0 ? Vrmin : -High;

    public static void RequireNoSwitch(double value) =>
        Diagram.Require(value == 0, Invariant($"a Switch of {value} is not supported. Give 0."));

    /// <summary>Gives the field voltage its rate, and a floor if it has one.</summary>
    public Signal Drive(Diagram d, Signal field, Signal regulator, double? lowest = null)
    {
        Diagram.Require(Te > 0, "Te is not positive. Give the exciter's time constant in seconds.");
        Diagram.Require(Vrmax != 0 || High > 0, "Vrmax is 0, and there is no saturation point to work it out from. Give Vrmax.");
        var rate = (regulator - (Ke == 0 ? SelfExcitation(d, regulator) : Ke) * field
            - Saturation.QuadraticExcess(field, E1, Se1, E2, Se2)) / Te;
        if (lowest is { } floor) d.Integrate(field, rate, floor, Diagram.Unbounded);
        else d.Integrate(field, rate);
        return field;
    }

    /// <summary>For a Ke of 0, PSS/E sets the field rheostat so that the regulator rests at a tenth of its ceiling.</summary>
    private Signal SelfExcitation(Diagram d, Signal regulator)
    {
        d.Caveats.Add("Ke = 0 stands for the Ke at which the regulator rests at Vrmax/10, as in PSS/E. ANDES takes it as 0");
        if (Vrmax == 0)
        {
            d.Derive(nameof(Vrmax), High);
            d.Derive(nameof(Vrmin), Low);
        }
        return d.Derive(nameof(Ke), d.SetpointThatZeroes(regulator - High / 10, guess: 0));
    }
}
