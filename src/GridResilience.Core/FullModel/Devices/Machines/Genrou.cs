namespace GridResilience.FullModel.Devices;

/// <summary>A round rotor with two circuits on each axis, X″q = X″d, and quadratic saturation of the subtransient flux.</summary>
internal record Genrou(
    double Tdop, double Tdopp, double Tqop, double Tqopp, double H, double D,
    double Xd, double Xq, double Xdp, double Xqp, double Xdpp, double Xl, double S10, double S12) : IMachine
{
    public double? SubtransientReactancePu => Xdpp;

    public MachineSignals Draw(Diagram d, MachineInputs u)
    {
        RotorAxis direct = new(d, Xd, Xdp, Xdpp, Xl, guess: 1),
            quadrature = new(d, Xq, Xqp, Xdpp, Xl, Rotor.QuadratureGuessPu);
        var flux = new Phasor(quadrature.Flux, direct.Flux);
        var rotor = Rotor.Behind(d, u, flux, Xdpp, H, D);
        var saturation = Saturated(flux.Magnitude());
        quadrature.Drive(d, -rotor.Stator.Imaginary, 0, (Xq - Xl) / (Xd - Xl) * saturation * quadrature.Flux, Tqop, Tqopp);
        return rotor.Signals(u, direct.Drive(d, rotor.Stator.Real, u.FieldVoltage, saturation * direct.Flux, Tdop, Tdopp), Xq);
    }

    protected virtual Signal Saturated(Signal flux) => Saturation.Quadratic(flux, S10, S12);
}
