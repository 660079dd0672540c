function input = Uniform(low, high)
    % UNIFORM  An input that varies by chance, evenly from LOW to HIGH. See palc.Study.
    input = palc.internal.distribution('uniform', low, high);
end
