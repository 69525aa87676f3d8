namespace GridResilience.FullModel.Devices;

/// <summary>
/// WECC's drive train: a turbine with the part Htfrac of the inertia H, and a generator, on a shaft that rings at Freq1 Hz. With
/// Htfrac = 0 they are one mass.
/// </summary>
internal sealed record Wtdta1(double H, double Damp, double Htfrac, double Freq1, double Dshaft) : IDriveTrain
{
    public (Signal Turbine, Signal Generator) Speeds(Diagram d, Signal mechanicalPower, Signal electricalPower)
    {
        Diagram.Require(H > 0 && Htfrac is >= 0 and < 1, "H is not positive, or Htfrac is not a part of it. Check both.");
        var generator = d.State();
        var load = electricalPower / generator + (Damp == 0 ? 0 : Damp * (generator - d.InitialValue(generator)));
        if (Htfrac == 0)
        {
            d.Integrate(generator, (mechanicalPower / generator - load) / (2 * H));
            return (generator, generator);
        }
        Diagram.Require(Freq1 > 0, "Freq1 is not positive. Give the shaft's frequency in Hz, or Htfrac = 0 for one mass.");
        var (ht, hg, turbine, twisted) = (Htfrac * H, (1 - Htfrac) * H, d.State(), d.State());
        var shaft = twisted + Dshaft * (turbine - generator);
        d.Integrate(twisted, 2 * ht * hg / H * Math.Pow(2 * Math.PI * Freq1, 2) * (turbine - generator));
        d.Integrate(turbine, (mechanicalPower / turbine - shaft) / (2 * ht));
        d.Integrate(generator, (shaft - load) / (2 * hg));
        return (turbine, generator);
    }
}
