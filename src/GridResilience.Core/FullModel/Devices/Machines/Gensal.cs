namespace GridResilience.FullModel.Devices;

/// <summary>
/// A salient pole with one circuit on the q axis, X″q = X″d, and quadratic saturation of E′q on the d axis alone.
/// </summary>
internal record Gensal(
    double Tdop, double Tdopp, double Tqopp, double H, double D,
    double Xd, double Xq, double Xdp, double Xdpp, double Xl, double S10, double S12) : IMachine
{
    public double? SubtransientReactancePu => Xdpp;

    public MachineSignals Draw(Diagram d, MachineInputs u)
    {
        Diagram.Require(Tqopp > 0, "T''qo is not positive. Give it in seconds.");
        var direct = new RotorAxis(d, Xd, Xdp, Xdpp, Xl, guess: 1);
        var flux = new Phasor(d.State(Rotor.QuadratureGuessPu), direct.Flux);
        var rotor = Rotor.Behind(d, u, flux, Xdpp, H, D);
        var (onD, onQ) = Saturated(direct.Transient, flux);
        d.Integrate(flux.Real, ((Xq - Xdpp) * rotor.Stator.Imaginary - flux.Real - onQ) / Tqopp);
        return rotor.Signals(u, direct.Drive(d, rotor.Stator.Real, u.FieldVoltage, onD, Tdop, Tdopp), Xq);
    }

    /// <summary>The current that saturation takes on each axis, from E′q and E″d + jE″q.</summary>
    protected virtual (Signal OnD, Signal OnQ) Saturated(Signal transient, Phasor flux) =>
        (S10 == 0 ? 0 : Saturation.QuadraticExcess(transient, 1, S10, 1.2, S12), 0);
}
