function build()
    % BUILD  Compiles the MEX file for this MATLAB or Octave. Run it once; it needs a C++ compiler.
    previous = cd(fullfile(fileparts(mfilename('fullpath')), '+internal'));
    restore = onCleanup(@() cd(previous));
    mex('gateway.cpp');
end
