# Octave spells some things its own way.
function net = octave ()
  net = plain ();
  net.note = "a \"quoted\" word; # kept";
  #{
  net.baseMVA = 1;
  #}
  if (net.baseMVA != 100)
    net.bus = [];
  endif
  net.baseMVA *= 2; net.baseMVA /= 2;
endfunction
