function build()
    % BUILD  Compiles the MEX file for this MATLAB or Octave. Run it once; it needs a C++ compiler.
    folder = fullfile(fileparts(mfilename('fullpath')), '+internal');
    [library, flags, advice] = deal('libpalc.so.1', {'-ldl'}, 'install g++');
    if ispc
        [library, flags, advice] = deal('libpalc.dll', {}, 'install the MinGW-w64 add-on, or Visual Studio');
    elseif ismac
        [library, flags, advice] = deal('libpalc.1.dylib', {}, 'install Xcode');
    end
    for name = {library, 'palc.h'}
        if ~isfile(fullfile(folder, name{1}))
            error('palc:build', ['%s is missing from %s. Use the palc-matlab folder that was made for this system, ' ...
                                 'and not the source tree.'], name{1}, folder);
        end
    end
    if exist('OCTAVE_VERSION', 'builtin')
        advice = [advice ' and mkoctfile, which Debian has in octave-dev'];
    else
        advice = [advice ', and then run mex -setup C++'];
    end
    previous = cd(folder);
    restore = onCleanup(@() cd(previous));
    try
        mex('gateway.cpp', flags{:});
    catch problem
        error('palc:build', 'The MEX file did not build. It needs to write to %s, and a C++ compiler: %s.\n%s', ...
              folder, advice, problem.message);
    end
end
